import type { ReportStatus } from '../../common/monitor.js';
import { SECOND, sleep } from '../../common/time.js';
import type { KafkaConsumer } from '../../kafka/consumer.js';
import type { PartitionBatch, PartitionRange, Position } from '../../kafka/driver.js';
import { MAP_TOPIC } from '../../post/topics.js';
import type { Store } from '../../store/store.js';
import type { FedSink } from '../engine.js';
import type { Source } from './catalog.js';
import type { Cluster } from './cluster.js';
import type { Holding } from './folder.js';
import { countUnread, findSkip, type Skip } from './newest-rows.js';
import { NOTICE_TOPIC } from './notices.js';
import { SinkGroupMember, sinkGroupOf } from './sink-group.js';
import type { StoreCopy, TopicRanges } from './store-copy.js';

/** Gathering records for this long makes fewer and larger transactions. */
const GATHER_MS = 250;
const BACKLOG_RECORDS = 4000;
const REVIEW_EVERY_MS = 5 * SECOND;

export interface CopierContext {
  cluster: Cluster;
  store: Store;
  copy: StoreCopy;
  report: ReportStatus;
  holding: Holding;
  sinks: readonly FedSink[];
}

const countOf = (batches: readonly PartitionBatch[]): number =>
  batches.reduce((sum, { records }) => sum + records.length, 0);

/**
 * Moves records from Kafka to the store, for one set of streams and tables. Topics that the store holds whole have one
 * consumer. Those of which it holds a part have another, which waits while the first has a backlog.
 */
export class Copier {
  private readonly member: SinkGroupMember | undefined;
  private readonly group: string | undefined;
  private wholeTopics: string[] = [];
  private partTopics: string[] = [];
  private hasEnded = false;

  constructor(private readonly context: CopierContext) {
    const { cluster, store, holding, sinks } = context;
    this.group = holding.sinkGroup === undefined ? undefined : sinkGroupOf(holding.sinkGroup);
    this.member = this.group === undefined ? undefined : new SinkGroupMember(cluster, store, sinks);
  }

  async follow(sources: readonly Source[], signal: AbortSignal): Promise<void> {
    const { copy, holding } = this.context;
    const topics = [...new Set(sources.map(({ topic }) => topic))];
    // The map job looks in its own topic for what it has published.
    const isOfStreams = (topic: string): boolean =>
      topic !== MAP_TOPIC && sources.every((source) => source.topic !== topic || source.type === 'STREAM');
    this.partTopics = topics.filter((topic) => this.member || (holding.keepRows !== undefined && isOfStreams(topic)));
    this.wholeTopics = [...topics.filter((topic) => !this.partTopics.includes(topic)), NOTICE_TOPIC];
    await copy.follow(sources, await this.ranges(topics, signal), holding);
  }

  /** Copies until `signal` aborts, or a relation has to be copied afresh. */
  async run(signal: AbortSignal): Promise<void> {
    const { cluster, copy } = this.context;
    const { member } = this;
    const read = async (consumer: KafkaConsumer | undefined): Promise<PartitionBatch[]> =>
      consumer ? cluster.withKafka(() => consumer.read(signal, 0), signal) : [];
    let whole: KafkaConsumer | undefined;
    let part: KafkaConsumer | undefined;
    try {
      whole = await this.open(this.wholeTopics, undefined, signal);
      for (let reviewAt = 0; !signal.aborted && !copy.isOutdated; ) {
        const isDue = Date.now() >= reviewAt;
        if (isDue) {
          if ((await this.review(signal)) || !part) {
            await part?.close();
            part = await this.open(this.partTopics, this.group, signal);
          }
          reviewAt = Date.now() + REVIEW_EVERY_MS;
        }
        const first = await read(whole);
        // Tables come first, but never leave the page with no posts at all.
        const second = isDue || member || countOf(first) < BACKLOG_RECORDS ? await read(part) : [];
        if (part) await member?.took(part, second);
        const batches = [...first, ...second];
        if (batches.length > 0) await copy.write(batches);
        if (part && isDue) await member?.commit(part);
        if (countOf(batches) < BACKLOG_RECORDS) await sleep(GATHER_MS, signal);
      }
      if (part) await member?.commit(part);
    } finally {
      this.hasEnded = true;
      await Promise.all([whole?.close(), part?.close()]);
    }
  }

  /** Resolves to whether the copy reached the topics' present ends, which it does unless the copying ends first. */
  async catchUp(what: 'all' | 'tables', signal: AbortSignal): Promise<boolean> {
    const { copy } = this.context;
    if (what === 'all') await this.member?.announceErasures();
    const ranges = await this.ranges([...this.wholeTopics, ...(what === 'all' ? this.partTopics : [])], signal);
    while ((await this.lag(ranges, signal)) > 0) {
      if (this.hasEnded) return false;
      await sleep(this.member ? GATHER_MS : 50, signal);
      signal.throwIfAborted();
    }
    return !copy.isOutdated;
  }

  async trim(skips: readonly Skip[] = []): Promise<void> {
    const { copy, holding } = this.context;
    if (holding.keepRows !== undefined) await copy.trim(this.partTopics, holding.keepRows, skips);
  }

  /** Reports the lag, and bounds the streams. Resolves to whether it skipped records. */
  private async review(signal: AbortSignal): Promise<boolean> {
    const { cluster, copy, holding, report } = this.context;
    const ranges = await this.ranges([...this.wholeTopics, ...this.partTopics], signal);
    const { keepRows = Number.POSITIVE_INFINITY } = holding;
    const skips: Skip[] = [];
    for (const [topic, partitions] of ranges) {
      const unread = countUnread(copy.positions(new Map([[topic, partitions]])), partitions);
      if (unread <= keepRows || !this.partTopics.includes(topic)) continue;
      const positionsAt = (time: number): Promise<Position[]> =>
        cluster.withKafka((kafka) => kafka.positionsAt(topic, time), signal);
      const skip = await findSkip(topic, partitions, keepRows, positionsAt);
      if (skip) skips.push(skip);
    }
    await this.trim(skips);
    await this.member?.announceErasures();
    report({ state: 'running', lag: await this.lag(ranges, signal) });
    return skips.length > 0;
  }

  private async open(
    topics: string[],
    group: string | undefined,
    signal: AbortSignal,
  ): Promise<KafkaConsumer | undefined> {
    const { cluster, copy } = this.context;
    if (topics.length === 0) return undefined;
    const start = group === undefined ? { positions: copy.positions(await this.ranges(topics, signal)) } : { group };
    return cluster.kafka.consumer({ topics, ...start });
  }

  /** How many offsets before the ends of these ranges are neither in the store nor delivered by the sink group. */
  private async lag(ranges: TopicRanges, signal: AbortSignal): Promise<number> {
    const { cluster, copy } = this.context;
    const { group } = this;
    const delivered: Position[] = [];
    if (group !== undefined) {
      for (const topic of this.partTopics)
        delivered.push(...(await cluster.withKafka((kafka) => kafka.committed(group, topic), signal)));
    }
    return copy.positions(ranges).reduce((sum, { topic, partition, next }) => {
      const byGroup = delivered.find((other) => other.topic === topic && other.partition === partition)?.next ?? 0;
      return sum + Math.max((ranges.get(topic)?.[partition]?.end ?? 0) - Math.max(next, byGroup), 0);
    }, 0);
  }

  private async ranges(topics: readonly string[], signal: AbortSignal): Promise<TopicRanges> {
    const ranges = new Map<string, PartitionRange[]>();
    for (const topic of topics)
      ranges.set(topic, await this.context.cluster.withKafka((kafka) => kafka.ranges(topic), signal));
    return ranges;
  }
}
