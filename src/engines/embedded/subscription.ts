import { WarbleError } from '../../common/errors.js';
import type { Job } from '../../common/job.js';
import type { Json, Row } from '../../common/json.js';
import type { Monitor } from '../../common/monitor.js';
import { quoteName } from '../../common/sql-text.js';
import { SECOND } from '../../common/time.js';
import type { Stream } from '../../sql/plan/entities.js';
import { followStore } from '../../store/follow.js';
import { logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import type { Handover, Subscription } from '../engine.js';
import { joinRecordBatches, type RecordBatch } from '../records.js';
import type { FlowState } from './flow-state.js';
import { requireStreams } from './publish.js';
import { load, type Rewind, type SavedState, save } from './saved.js';
import { clearDownstream } from './schema.js';
import type { Writer } from './writer.js';

type Position = SavedState<`subscription:${string}`>;
const START: Position = { serial: 0, offset: 0, origin: 0 };

/** A page grows while the handler is quick, and shrinks when it is slow, so that a slow one still commits often. */
const PAGE = { smallest: 100, largest: 5000 };
/** The handled rows that may wait for their commit: more than a replay stores in one transaction. */
const MOST_ROWS_AHEAD = 100_000;

interface Page {
  from: Position;
  to: Position;
  rows: Row[];
  /** The replays that began just before these rows. */
  rewinds: Rewind[];
}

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

const positionOf = async (session: Session, name: string): Promise<Position> =>
  (await load(session, `subscription:${name}`)) ?? START;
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

/** A stream that was dropped and made again holds the same records at new offsets. */
const unreadSql = (from: Position, serial: number): string =>
  from.serial === serial ? `_offset > ${from.offset}` : `_origin > ${from.origin}`;

async function countUnread(
  session: Session,
  { catalog }: FlowState,
  stream: Stream,
  { name }: Subscription,
): Promise<number> {
  const unread = unreadSql(await positionOf(session, name), catalog.serialOf(stream.name));
  const [row] = await session.rows<{ count: number }>(
    `SELECT count(*) AS count FROM ${logName(stream.name)} WHERE ${unread}`,
  );
  return row?.count ?? 0;
}

async function readPage(
  session: Session,
  flowState: FlowState,
  stream: Stream,
  { name, columns }: Subscription,
  { from: ahead, size }: { from: Position | undefined; size: number },
): Promise<Page | undefined> {
  const from = ahead ?? (await positionOf(session, name));
  const serial = flowState.catalog.serialOf(stream.name);
  const unread = unreadSql(from, serial);
  // One text of JSON crosses from DuckDB several times faster than a value at a time.
  const [page] = await session.rows<{ json: string | null }>(`
    SELECT string_agg(json_array(_offset, _origin, _network, ${columns.map(quoteName).join(', ')}), ',') AS json
    FROM ${logName(stream.name)}
    WHERE ${unread} AND _offset < (SELECT min(_offset) FROM ${logName(stream.name)} WHERE ${unread}) + ${size}`);
  const found = (JSON.parse(`[${page?.json ?? ''}]`) as [number, number, ...Json[]][])
    .map((values) => ({ _offset: values[0], _origin: values[1], values }))
    .sort((a, b) => a._offset - b._offset);
  const [first] = found;
  if (!first) return undefined;

  // The output goes back in time wherever the input did, so a page never spans the start of a replay.
  const coming = flowState.rewinds.filter(({ after, topic }) => topic === undefined && after >= from.origin);
  const next = coming.find(({ after }) => after >= first._origin);
  const end = next ? found.findIndex(({ _origin }) => _origin > next.after) : -1;
  const taken = end < 0 ? found : found.slice(0, end);
  const last = taken.at(-1) ?? first;
  return {
    from,
    to: { serial, offset: last._offset, origin: Math.max(last._origin, from.origin) },
    rows: taken.map(({ values }) => {
      const row: Row = values[2] ? { NETWORK: values[2] } : {};
      for (const [index, column] of columns.entries()) row[column] = values[index + 3] ?? null;
      return row;
    }),
    rewinds: coming.filter(({ after }) => after < first._origin),
  };
}
