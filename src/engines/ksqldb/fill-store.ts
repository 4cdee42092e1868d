import { UsageError } from '../../common/errors.js';
import type { ReportStatus } from '../../common/monitor.js';
import { SECOND, sleep } from '../../common/time.js';
import { RAW_TOPIC } from '../../post/topics.js';
import type { Store } from '../../store/store.js';
import type { Filling, FillOptions } from '../engine.js';
import { inBackground } from './background.js';
import type { Barrier } from './barrier.js';
import type { ServerSchema, Source } from './catalog.js';
import { CATALOG_LIFE_MS, type Cluster } from './cluster.js';
import { toRelation } from './copied-relation.js';
import { Copier } from './copier.js';
import { whyUnreadable } from './decode.js';
import { chooseHolding, claimFolder, type Holding } from './folder.js';
import { JobWindows } from './job-windows.js';
import { createNoticeTopic } from './notices.js';
import { readQueryStatuses } from './query-status.js';
import { StoreCopy } from './store-copy.js';

const IDLE_MS = 250;
/** With no answer for this long, ksqlDB's last word on its queries no longer holds. */
const STATE_LIFE_MS = 3 * CATALOG_LIFE_MS;

/** Copies the server's streams and tables into the store, marks windows final when they are, and watches the queries. */
export function fillStore(cluster: Cluster, barrier: Barrier, store: Store, options: FillOptions): Filling {
  const filler = new Filler(cluster, barrier, store, options);
  const repeat = (pauseMs: number, step: (signal: AbortSignal) => Promise<void>) => async (signal: AbortSignal) => {
    for (; !signal.aborted; await sleep(pauseMs, signal)) await step(signal);
  };
  const job = inBackground(
    cluster.signal,
    [
      (signal) => filler.copyRecords(signal),
      // These wait for ksqlDB, which must not hold up the copying.
      repeat(CATALOG_LIFE_MS, (signal) => filler.readCatalog(signal)),
      repeat(2 * SECOND, (signal) => filler.closeWindows(signal)),
      repeat(SECOND, (signal) => filler.watchQueries(signal)),
    ],
    async (signal) => {
      await filler.readCatalog(signal);
      await filler.catchUp(signal);
      await filler.closeWindows(signal);
      await filler.trim();
    },
  );
  return { ...job, settleTables: (signal) => filler.settleTables(signal) };
}

interface Wanted {
  catalog: ServerSchema;
  readAt: number;
  sources: Source[];
  signature: string;
  /** Aborts when the streams and tables change, which ends any wait for one that was dropped. */
  changing: AbortController;
}

class Filler {
  private readonly copy: StoreCopy;
  private readonly jobWindows: JobWindows;
  private readonly report: ReportStatus;
  private readonly warned = new Set<string>();
  private wanted: Wanted | undefined;
  private followed: { signature: string; copier: Copier } | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly barrier: Barrier,
    private readonly store: Store,
    private readonly options: FillOptions,
  ) {
    this.copy = new StoreCopy(store, cluster.monitor.log);
    this.jobWindows = new JobWindows(cluster, barrier);
    this.report = cluster.monitor.track('job', 'copying');
  }

  async readCatalog(signal: AbortSignal): Promise<void> {
    const catalog = await this.cluster.catalog(SECOND, signal);
    const sources = this.neededOf(catalog).filter((source) => {
      const reason = whyUnreadable(source);
      if (reason && !this.warned.has(source.name)) {
        this.warned.add(source.name);
        this.cluster.monitor.log.warn(`${source.name} runs on ksqlDB but is not copied to the store, as ${reason}.`);
      }
      return !reason;
    });
    const signature = JSON.stringify(sources.map((source) => [toRelation(source), source.writers.map(({ id }) => id)]));
    const before = this.wanted;
    const changing = before?.signature === signature ? before.changing : new AbortController();
    this.wanted = { catalog, readAt: Date.now(), sources, signature, changing };
    if (changing !== before?.changing) before?.changing.abort();
  }

  async copyRecords(signal: AbortSignal): Promise<void> {
    const { cluster, copy, store, report } = this;
    await claimFolder(store, cluster, signal);
    await createNoticeTopic(cluster, signal);
    let holding: Holding | undefined;
    while (!signal.aborted) {
      const { wanted } = this;
      if (!wanted) {
        await sleep(IDLE_MS, signal);
        continue;
      }
      holding ??= await chooseHolding(store, this.holdingFor(wanted.sources), cluster.monitor.log);
      const copier = new Copier({ cluster, store, copy, report, holding, sinks: this.options.sinks ?? [] });
      await untilChanged(wanted, signal, async (current) => {
        await copier.follow(wanted.sources, current);
        this.followed = { signature: wanted.signature, copier };
        await copier.run(current);
      });
      this.followed = undefined;
    }
  }

  /** Resolves once the store has all that Kafka holds now. */
  catchUp(signal: AbortSignal): Promise<void> {
    return this.untilDone(signal, (copier, _catalog, current) => copier.catchUp('all', current));
  }

  async trim(): Promise<void> {
    await this.followed?.copier.trim();
  }

  settleTables(signal: AbortSignal): Promise<void> {
    return this.untilDone(signal, async (copier, { queries }, current) => {
      await this.barrier.finished(queries, current);
      return copier.catchUp('tables', current);
    });
  }

  /** A row from past a window's grace may be copied before the window's last count, which is in another partition. */
  async closeWindows(signal: AbortSignal): Promise<void> {
    const { followed, wanted } = this;
    if (!wanted || followed?.signature !== wanted.signature) return;
    const closable = await this.copy.closable();
    if (closable.size === 0) return;
    await untilChanged(wanted, signal, async (current) => {
      const final = await this.jobWindows.finish(closable, wanted.catalog, current);
      if (final.size === 0) return;
      // Jobs read the streams' rows of a window once it is final.
      await this.catchUp(current);
      if (this.followed === followed) await this.copy.close(final);
    });
  }

  async watchQueries(signal: AbortSignal): Promise<void> {
    const { cluster, wanted } = this;
    if (!wanted) return;
    const { monitor } = cluster;
    await untilChanged(wanted, signal, async (current) => {
      const isStale = Date.now() - wanted.readAt > STATE_LIFE_MS;
      const statuses = await readQueryStatuses(cluster, wanted.catalog.queries, current);
      monitor.reportQueries(statuses.map((status) => (isStale ? { ...status, state: 'unknown' } : status)));
      await sleep(CATALOG_LIFE_MS, current);
    });
  }

  /** Tries `work` on each new set of streams and tables, until it resolves to true. */
  private async untilDone(
    signal: AbortSignal,
    work: (copier: Copier, catalog: ServerSchema, signal: AbortSignal) => Promise<boolean>,
  ): Promise<void> {
    for (let isDone = false; !isDone; ) {
      signal.throwIfAborted();
      const { followed, wanted } = this;
      if (wanted && followed?.signature === wanted.signature) {
        await untilChanged(wanted, signal, async (current) => {
          isDone = await work(followed.copier, wanted.catalog, current);
        });
      }
      if (!isDone) await sleep(50, signal);
    }
  }

  private isFed({ name }: Source): boolean {
    return this.options.sinks?.some(({ from }) => from === name.toLowerCase()) ?? false;
  }

  /** A member of a sink group needs only its sinks' streams, and the raw posts in which deletions are looked up. */
  private neededOf({ sources }: ServerSchema): Source[] {
    if (this.options.sinkGroup === undefined) return sources;
    const table = sources.find((source) => source.type === 'TABLE' && this.isFed(source));
    if (!table) return sources.filter((source) => source.topic === RAW_TOPIC || this.isFed(source));
    throw new UsageError(
      `${table.name.toLowerCase()} is a table, and --sink-group shares out only streams.`,
      'Give its sink to a process without --sink-group.',
    );
  }

  private holdingFor(sources: readonly Source[]): Holding {
    const { keepRows, sinkGroup, sinks = [] } = this.options;
    if (sinkGroup !== undefined) return { sinkGroup };
    const tables = sources.filter(({ type }) => type === 'TABLE').map(({ name }) => name.toLowerCase());
    const ofStream = sinks.find(({ from }) => !tables.includes(from));
    if (keepRows === undefined || !ofStream) return { keepRows };
    this.cluster.monitor.log.warn(
      `--keep-rows does not apply, as ${ofStream.name} needs every row of ${ofStream.from}.`,
    );
    return {};
  }
}

/** Runs `work`, and ends it with no error if the streams and tables change. */
async function untilChanged(
  { changing }: Wanted,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  // `AbortSignal.any` would leave a record on the long-lived signals at each call.
  const either = new AbortController();
  const abort = (): void => either.abort();
  const causes = [signal, changing.signal];
  for (const cause of causes) cause.aborted ? abort() : cause.addEventListener('abort', abort);
  try {
    await work(either.signal);
  } catch (error) {
    if (signal.aborted || !changing.signal.aborted) throw error;
  } finally {
    for (const cause of causes) cause.removeEventListener('abort', abort);
  }
}
