import type { Log } from '../../common/monitor.js';
import type { PartitionBatch, PartitionRange, Position } from '../../kafka/driver.js';
import { type Correction, DEFAULT_NETWORK } from '../../post/post.js';
import { RAW_TOPIC } from '../../post/topics.js';
import { recordCorrections } from '../../store/corrections.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { lastFinalEnd, listRelations, type RelationProgress, saveProgress } from '../../store/relations.js';
import { findNew, keysOf, markSeen } from '../../store/seen.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import type { Source } from './catalog.js';
import {
  appendRows,
  createCopy,
  decodeRows,
  dropCopy,
  keepCopy,
  replaceRows,
  type StreamRow,
  toRelation,
} from './copied-relation.js';
import type { Holding } from './folder.js';
import { type Skip, trimStreams } from './newest-rows.js';
import { NOTICE_TOPIC, readNotice, readTombstone } from './notices.js';
import { lastWindowEnd } from './ordering.js';

const POSITION = 'engine:ksqldb:copy';
/** The identity of a copy that has records which its topic no longer has. */
const OUTDATED = '';

/** The next offset to copy, by partition. */
type Offsets = Record<number, number>;

interface CopyPosition {
  version: 1;
  /** By name. A relation with another `identity` is a different one, and is copied afresh. */
  relations: Record<string, { identity: string; offsets: Offsets }>;
  notices: Offsets;
  /** The time of the newest post when the input last ended. */
  endedAt: number | null;
}

export type TopicRanges = ReadonlyMap<string, readonly PartitionRange[]>;

/** The store's copy of the server's streams and tables. Offsets commit with the rows, so each record counts once. */
export class StoreCopy {
  private sources: readonly Source[] = [];
  private position: CopyPosition = { version: 1, relations: {}, notices: {}, endedAt: null };
  private trimmedAt: CopyPosition | undefined;

  constructor(
    private readonly store: Store,
    private readonly log: Log,
  ) {}

  /** Makes the store's relations match the server's. */
  async follow(sources: readonly Source[], ranges: TopicRanges, { keepRows, sinkGroup }: Holding): Promise<void> {
    await this.change(async (transaction, position) => {
      const existing = await listRelations(transaction);
      const keptFromOf = (source: Source): number | undefined =>
        existing.find(({ name }) => name === source.name)?.keptFrom;
      const kept: CopyPosition['relations'] = {};
      for (const source of sources) {
        const saved = position.relations[source.name];
        // An offset past the end shows that the topic was deleted and made again.
        const sameTopic = ranges
          .get(source.topic)
          ?.every(({ partition, end }) => (saved?.offsets[partition] ?? 0) <= end);
        const lacksRows = keepRows === undefined && keptFromOf(source) !== undefined;
        if (saved?.identity === identityOf(source) && sameTopic && !lacksRows) kept[source.name] = saved;
      }
      for (const relation of existing) if (!kept[relation.name]) await dropCopy(transaction, relation);
      for (const source of sources) {
        const relation = { ...toRelation(source), ...(sinkGroup !== undefined && { isShare: true as const }) };
        if (kept[source.name]) await keepCopy(transaction, { ...relation, keptFrom: keptFromOf(source) });
        else await createCopy(transaction, relation);
        kept[source.name] ??= { identity: identityOf(source), offsets: {} };
      }
      position.relations = kept;
    });
    this.sources = sources;
  }

  /** Where to read from. Relations may share a topic, and then it is read for the one that is furthest behind. */
  positions(ranges: TopicRanges): Position[] {
    return [...ranges].flatMap(([topic, partitions]) =>
      partitions.map(({ partition, start }) => {
        const readers = this.sources.filter((source) => source.topic === topic);
        const saved =
          topic === NOTICE_TOPIC ? [this.position.notices] : readers.map(({ name }) => this.offsetsOf(name));
        return {
          topic,
          partition,
          next: Math.max(Math.min(...saved.map((offsets) => offsets[partition] ?? 0)), start),
        };
      }),
    );
  }

  /** Leaves the streams of these topics at most `keepRows` rows each, and passes over records as `skips` say. */
  async trim(topics: readonly string[], keepRows: number, skips: readonly Skip[] = []): Promise<void> {
    // A write wakes every job and panel.
    if (this.position === this.trimmedAt && skips.length === 0) return;
    const streams = this.sources.filter(({ topic }) => topics.includes(topic));
    await this.change(async (transaction, position) => {
      this.trimmedAt = position;
      const passed = skips.flatMap(({ positions }) => positions.map((to) => ({ ...to, records: [] })));
      for (const { name, topic } of streams) advance(position.relations[name]?.offsets ?? {}, topic, passed);
      await trimStreams(
        transaction,
        streams.map(({ name }) => name),
        keepRows,
        skips,
      );
    });
  }

  write(batches: readonly PartitionBatch[]): Promise<void> {
    return this.change(async (transaction, position) => {
      const corrections: Correction[] = [];
      const progress = new Map<string, RelationProgress>();
      for (const before of await listRelations(transaction)) {
        const source = this.sources.find(({ name }) => name === before.name);
        const saved = position.relations[before.name];
        if (!source || !saved) continue;
        const fresh = advance(saved.offsets, source.topic, batches);
        const records = fresh.flatMap((batch) => batch.records);
        if (records.length === 0) continue;
        if (source.type === 'TABLE') {
          progress.set(source.name, await replaceRows(transaction, source, records, before));
          continue;
        }
        const rows = fresh.flatMap((batch) => decodeRows(source, before, batch));
        progress.set(source.name, await appendRows(transaction, source, rows, before));
        if (source.topic !== RAW_TOPIC) continue;
        await this.markPosts(transaction, rows);
        for (const deletion of records.map(readTombstone)) if (deletion) corrections.push(deletion);
      }
      for (const record of advance(position.notices, NOTICE_TOPIC, batches).flatMap(({ records }) => records)) {
        const notice = readNotice(record);
        if (!notice) this.log.warn(`Record ${record.offset} of ${NOTICE_TOPIC} is not one that this Warble can read.`);
        else if (notice.kind === 'end') position.endedAt = notice.time;
        else if (notice.kind === 'emptied') this.outdate(position, notice.topic);
        else corrections.push(notice);
      }
      await recordCorrections(transaction, corrections);
      await saveProgress(transaction, progress);
    });
  }

  /** By table, where it would move: the time through which windows are final once all now in flight is copied. */
  async closable(): Promise<Map<string, number>> {
    const { endedAt } = this.position;
    const closable = new Map<string, number>();
    for (const { name, window, streamTime, closedThrough } of await this.store.read(listRelations)) {
      if (!window) continue;
      const through = Math.max(
        streamTime === null ? 0 : lastFinalEnd(window, streamTime),
        endedAt === null ? 0 : lastWindowEnd(window, endedAt),
      );
      if (through > (closedThrough ?? 0)) closable.set(name, through);
    }
    return closable;
  }

  close(closable: ReadonlyMap<string, number>): Promise<void> {
    return this.store.write(async (transaction) => {
      const progress = new Map<string, RelationProgress>();
      for (const relation of await listRelations(transaction)) {
        const through = closable.get(relation.name) ?? 0;
        if (through > (relation.closedThrough ?? 0))
          progress.set(relation.name, { ...relation, closedThrough: through });
      }
      await saveProgress(transaction, progress);
    });
  }

  /** Whether a relation has to be copied afresh, which the next `follow` does. */
  get isOutdated(): boolean {
    return Object.values(this.position.relations).some(({ identity }) => identity === OUTDATED);
  }

  /** Another process may have taken these posts in, and deletions look for them here. */
  private async markPosts(transaction: Session, rows: readonly StreamRow[]): Promise<void> {
    const posts = rows.map(({ ID, NETWORK, ROWTIME }) => ({
      network: String(NETWORK ?? DEFAULT_NETWORK),
      id: String(ID),
      time: ROWTIME,
    }));
    const keys = keysOf(posts);
    const fresh = new Set(await findNew(this.store, keys));
    await markSeen(transaction, fresh.size === posts.length ? keys : keysOf(posts.filter((_, at) => fresh.has(at))));
  }

  private outdate({ relations }: CopyPosition, topic: string): void {
    for (const source of this.sources) {
      const saved = relations[source.name];
      if (saved && source.topic === topic) saved.identity = OUTDATED;
    }
  }

  private offsetsOf(name: string): Offsets {
    return this.position.relations[name]?.offsets ?? {};
  }

  /** What others see of the position moves only when its transaction has committed. */
  private async change(work: (transaction: Session, position: CopyPosition) => Promise<void>): Promise<void> {
    this.position = await this.store.write(async (transaction) => {
      const position = (await readPosition<CopyPosition>(transaction, POSITION)) ?? structuredClone(this.position);
      await work(transaction, position);
      await savePosition(transaction, POSITION, position);
      return position;
    });
  }
}

/** The id of the query that made a relation changes when it is dropped and made again. */
function identityOf(source: Source): string {
  const { kind, topic, columns, window, queryId } = toRelation(source);
  return JSON.stringify([kind, topic, columns, window, queryId]);
}

/** The records of `topic` that are past `offsets`, which it moves on. */
function advance(offsets: Offsets, topic: string, batches: readonly PartitionBatch[]): PartitionBatch[] {
  return batches
    .filter((batch) => batch.topic === topic)
    .map((batch) => {
      const from = offsets[batch.partition] ?? 0;
      offsets[batch.partition] = Math.max(from, batch.next);
      return { ...batch, records: batch.records.filter(({ offset }) => offset >= from) };
    });
}
