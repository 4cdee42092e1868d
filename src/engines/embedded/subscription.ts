import { WarbleError } from '../../common/errors.js';
import type { Job } from '../../common/job.js';
import type { Monitor } from '../../common/monitor.js';
import { SECOND } from '../../common/time.js';
import type { Stream } from '../../sql/plan/entities.js';
import { followStore } from '../../store/follow.js';
import type { Store } from '../../store/store.js';
import type { Handover, Subscription } from '../engine.js';
import { joinRecordBatches, type RecordBatch } from '../records.js';
import type { FlowState } from './flow-state.js';
import { requireStreams } from './publish.js';
import { load, save } from './saved.js';
import { clearDownstream } from './schema.js';
import { countUnread, type Page, type Position, positionOf, readPage, START } from './unread.js';
import type { Writer } from './writer.js';

/** A page grows while the handler is quick, and shrinks when it is slow, so that a slow one still commits often. */
const PAGE = { smallest: 100, largest: 5000 };
/** The handled rows that may wait for their commit: more than a replay stores in one transaction. */
const MOST_ROWS_AHEAD = 100_000;

/** Handled pages that commit together. More can join them until that begins. */
interface Handled extends Omit<Page, 'rows'> {
  rows: number;
  outputs: RecordBatch[];
  hasBegun?: true;
}

/** Runs subscriptions. Each page's output commits together with the position after it. */
export class Subscriptions {
  /** How far each is known to have read, which spares a query after writes that do not concern it. */
  private readonly reached = new Map<string, Position>();

  constructor(
    private readonly store: Store,
    private readonly writer: Writer,
    private readonly monitor: Monitor,
  ) {}

  start(subscription: Subscription): Job {
    const jobs = [this.handlePages(subscription), this.reportBacklog(subscription)];
    const stop = async (): Promise<void> => {
      await Promise.all(jobs.map((job) => job.stop()));
    };
    const done = Promise.race(jobs.map((job) => job.done)).finally(stop);
    // A caller may learn of a failure from `drain` alone.
    done.catch(() => undefined);
    return {
      done,
      stop,
      async drain() {
        for (const job of jobs) await job.drain();
      },
    };
  }

  /** Counts on its own, as the backlog grows while a slow handler has a page. */
  private reportBacklog(subscription: Subscription): Job {
    const report = this.monitor.track('job', `${subscription.name} backlog`);
    return followStore(this.store, {
      pauseMs: SECOND,
      step: async () => {
        const flowState = await this.writer.current();
        const stream = findStream(flowState, subscription);
        const lag = isCaughtUp(this.reached.get(subscription.name), flowState, stream)
          ? 0
          : await this.store.read((session) => countUnread(session, flowState, stream, subscription));
        report({ state: 'running', lag });
        return false;
      },
    });
  }

  /** The next pages are handled while DuckDB commits those before them, so that both have a core. */
  private handlePages(subscription: Subscription): Job {
    this.writer.awaitedTopics.add(subscription.topic);
    let size = subscription.slow ? PAGE.smallest : PAGE.largest;
    const commits: { pages: Handled; isKept: Promise<boolean> }[] = [];
    const awaitOldest = async (): Promise<void> => {
      // The pages after one that was not kept will not be either.
      if (await commits.shift()?.isKept) return;
      await Promise.all(commits.splice(0).map(({ isKept }) => isKept));
    };
    const job = followStore(this.store, {
      step: async (signal) => {
        const flowState = await this.writer.current();
        const stream = findStream(flowState, subscription);
        const from = commits.at(-1)?.pages.to;
        const page =
          commits.reduce((rows, { pages }) => rows + pages.rows, 0) < MOST_ROWS_AHEAD &&
          !isCaughtUp(from ?? this.reached.get(subscription.name), flowState, stream)
            ? await this.store.read((session) => readPage(session, flowState, stream, subscription, { from, size }))
            : undefined;
        if (!page) {
          await awaitOldest();
          return from !== undefined;
        }
        const started = Date.now();
        const output = await subscription.handle(page.rows, signal);
        const took = Date.now() - started;
        if (took > 2 * SECOND) size = Math.max(Math.floor(size / 2), PAGE.smallest);
        else if (took < SECOND / 2 && page.rows.length === size) size = Math.min(size * 4, PAGE.largest);

        const pages = { ...page, rows: page.rows.length, outputs: output ? [output] : [] };
        if (!join(commits.at(-1)?.pages, pages)) {
          const isKept = this.commit(subscription, stream, pages);
          // It is awaited in its turn, unless the job ends first.
          isKept.catch(() => undefined);
          commits.push({ pages, isKept });
        }
        // A slow handler may cost money, and must not go on after its work has failed to be stored.
        if (took > 2 * SECOND || size < PAGE.largest) await awaitOldest();
        return true;
      },
    });
    const stop = async (): Promise<void> => {
      await job.stop();
      await Promise.allSettled(commits.map(({ isKept }) => isKept));
    };
    return { ...job, stop };
  }

  /** Resolves to false after a restart, or a migration that made the stream anew: the page's rows will come again. */
  private async commit({ name, topic, outputTopic }: Subscription, stream: Stream, pages: Handled): Promise<boolean> {
    const { from, rewinds, outputs } = pages;
    const addition =
      rewinds.length === 0 ? { topic: outputTopic ?? topic, count: outputs[0]?.times.length ?? 0 } : undefined;
    try {
      return await this.writer.write(async (flow, publish) => {
        pages.hasBegun = true;
        const { to } = pages;
        if (flow.flowState.catalog.serialOf(stream.name) !== to.serial) return false;
        if (!samePlace(await positionOf(flow.transaction, name), from)) return false;
        if (outputTopic !== undefined) {
          for (const rewind of rewinds) flow.flowState.beginReplay(rewind.from, outputTopic);
          if (outputs.length > 0) await publish(outputTopic, joinRecordBatches(outputs));
        }
        await save(flow.transaction, `subscription:${name}`, to);
        this.reached.set(name, to);
        return true;
      }, addition);
    } catch (error) {
      this.reached.delete(name);
      throw error;
    }
  }

  async handOver({ name, from, to, finish }: Handover): Promise<void> {
    const before = await this.writer.current();
    const position = await this.store.read((session) => load(session, `subscription:${name}`));
    const olds = before.catalog.streamsOn(from);
    if (position && !olds.some((old) => before.catalog.serialOf(old.name) === position.serial)) return;
    if (olds.some((old) => before.progressOf(old).lastOffset > (position?.offset ?? 0))) await finish();
    await this.writer.write(async ({ flowState, transaction }) => {
      const [stream] = requireStreams(flowState.catalog, to);
      await save(transaction, `subscription:${name}`, {
        serial: flowState.catalog.serialOf(stream.name),
        offset: flowState.progressOf(stream).lastOffset,
        origin: flowState.origin,
      });
      this.reached.delete(name);
    });
  }

  restart({ name, outputTopic }: Pick<Subscription, 'name' | 'outputTopic'>): Promise<void> {
    return this.writer.write(async (flow) => {
      if (outputTopic !== undefined) await clearDownstream(flow, requireStreams(flow.flowState.catalog, outputTopic));
      await save(flow.transaction, `subscription:${name}`, START);
      this.reached.delete(name);
    });
  }
}

/** Whether `next` could be added to the pages before it. */
function join(pages: Handled | undefined, next: Handled): boolean {
  if (!pages || pages.hasBegun || next.rewinds.length > 0 || next.to.serial !== pages.to.serial) return false;
  pages.to = next.to;
  pages.rows += next.rows;
  pages.outputs.push(...next.outputs);
  return true;
}

const samePlace = (a: Position, b: Position): boolean => a.serial === b.serial && a.offset === b.offset;

const isCaughtUp = (reached: Position | undefined, flowState: FlowState, stream: Stream): boolean =>
  reached?.serial === flowState.catalog.serialOf(stream.name) &&
  reached.offset >= flowState.progressOf(stream).lastOffset;

function findStream({ catalog }: FlowState, { name, topic, columns, outputTopic }: Subscription): Stream {
  if (outputTopic !== undefined) requireStreams(catalog, outputTopic);
  const streams = requireStreams(catalog, topic);
  const missing = (stream: Stream): string[] =>
    columns.filter(
      (wanted) => wanted !== 'ROWTIME' && !stream.columns.some((column) => column.name.toUpperCase() === wanted),
    );
  const stream = streams.find((candidate) => missing(candidate).length === 0);
  if (stream) return stream;
  throw new WarbleError(
    `The ${name} job needs the columns ${missing(streams[0]).join(', ')} of the topic ${topic}, and ${streams[0].name} lacks them.`,
    'Add them to that stream in a new migration.',
  );
}
