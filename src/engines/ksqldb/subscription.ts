import type { Job } from '../../common/job.js';
import type { Row } from '../../common/json.js';
import { MINUTE, SECOND, sleep } from '../../common/time.js';
import type { KafkaConsumer } from '../../kafka/consumer.js';
import type { KafkaRecord, PartitionRange, Position } from '../../kafka/driver.js';
import type { Subscription } from '../engine.js';
import { recordsOf } from '../records.js';
import { inBackground } from './background.js';
import type { Barrier } from './barrier.js';
import { derivesFrom, type Source, type Window, withAncestors } from './catalog.js';
import { passClocksOn } from './clocks.js';
import type { Cluster } from './cluster.js';
import { decodeStreamRecord } from './decode.js';
import { closingTime, closingWindowOf } from './ordering.js';
import { type Identify, TopicWriter } from './topic-writer.js';

const BATCH_RECORDS = 2000;
const IDLE_MS = 1000;
const BLOCKED_MS = 25;

/** A post that is scored again may get another score, from another model. */
const byKeyAndTime: Identify = ({ key, time }) => `${time} ${key}`;

export const groupOf = (subscription: string): string => `warble-${subscription}`;

/** Runs a job as a member of a consumer group. Its position is committed once Kafka has its output. */
export function subscribe(cluster: Cluster, barrier: Barrier, subscription: Subscription): Job {
  const member = new Member(cluster, barrier, subscription);
  return inBackground(
    cluster.signal,
    [(signal) => member.run(signal), (signal) => member.reportLag(signal)],
    (signal) => member.drain(signal),
  );
}

/** Every record up to this time is within these ranges. */
interface Horizon {
  time: number;
  ranges: readonly PartitionRange[];
}

/**
 * With a backlog, one partition would run days ahead of another, and a table whose windows ksqlDB closes would drop the
 * rest of the output as late. If there is one, a member merges its partitions by time, and stays within a grace period of the other members:
 * each commits, with its position, the time of the record that it will handle next.
 */
class Member {
  private readonly group: string;
  private readonly consumer: KafkaConsumer;
  private readonly writer: TopicWriter | undefined;
  private readonly committed = new Map<number, string>();
  private horizon: Horizon | undefined;
  private generation = -1;

  constructor(
    private readonly cluster: Cluster,
    private readonly barrier: Barrier,
    private readonly subscription: Subscription,
  ) {
    const { name, topic, outputTopic } = subscription;
    this.group = groupOf(name);
    this.consumer = cluster.kafka.consumer({ topics: [topic], group: this.group });
    if (outputTopic) {
      this.writer = new TopicWriter(cluster, barrier, { topic: outputTopic, identify: byKeyAndTime });
    }
  }

  async run(signal: AbortSignal): Promise<void> {
    const { cluster, consumer, subscription } = this;
    const { sources } = await cluster.catalogWith(subscription.topic, MINUTE, signal);
    const source = sources.find(({ topic }) => topic === subscription.topic);
    try {
      for (let waitMs = 0; source && !signal.aborted; waitMs = await this.step(source, signal)) {
        await cluster.withKafka(() => consumer.wait(waitMs, signal), signal);
      }
    } finally {
      await consumer.close();
    }
  }

  /** The whole group's backlog, which the job itself cannot see. */
  async reportLag(signal: AbortSignal): Promise<void> {
    const report = this.cluster.monitor.track('job', `${this.subscription.name} backlog`);
    for (; !signal.aborted; await sleep(5 * SECOND, signal)) {
      const unfinished = await this.unfinished(await this.ranges(signal), signal);
      report({ state: 'running', lag: unfinished.reduce((sum, { start, end }) => sum + end - start, 0) });
    }
  }

  /** Waits for the whole group, as other members may have some of the partitions. */
  async drain(signal: AbortSignal): Promise<void> {
    const ranges = await this.ranges(signal);
    while (!signal.aborted && (await this.unfinished(ranges, signal)).length > 0) await sleep(100, signal);
  }

  /** Handles one batch, if it may. Resolves to how long to wait for news before the next. */
  private async step(source: Source, signal: AbortSignal): Promise<number> {
    const { consumer, subscription } = this;
    const { generation } = consumer;
    const stillOurs = (): boolean => consumer.generation === generation;
    if (generation !== this.generation) {
      this.generation = generation;
      this.committed.clear();
      this.writer?.doubt();
    }
    await this.commit();
    if (consumer.waiting.every(({ records }) => records.length === 0)) return IDLE_MS;

    const records = await this.takeBatch(source, signal, stillOurs);
    if (records.length === 0) return BLOCKED_MS;
    const rows = records.flatMap((record) => {
      const row = decodeStreamRecord(source, record);
      return row ? [pick(row, subscription.columns)] : [];
    });
    const output = rows.length > 0 ? await subscription.handle(rows, signal) : undefined;
    // A job that was told to stop may have left the batch half done.
    if (signal.aborted && !output) return 0;
    if (output) await this.writer?.write(passClocksOn(source, records, [...recordsOf(output)]), signal, stillOurs);
    if (stillOurs()) await this.commit();
    return 0;
  }

  /** The oldest waiting records, as far as they can go without making anything that is still to come late. */
  private async takeBatch(source: Source, signal: AbortSignal, stillOurs: () => boolean): Promise<KafkaRecord[]> {
    const { outputTopic } = this.subscription;
    const { sources } = await this.cluster.catalog(Number.POSITIVE_INFINITY, signal);
    const windows = sources.flatMap(
      (table) => (outputTopic && derivesFrom(table, outputTopic) && closingWindowOf(table)) || [],
    );
    if (windows.length === 0) return stillOurs() ? this.merge(Number.POSITIVE_INFINITY, new Map()) : [];

    const horizon = await this.reachHorizon(source, signal);
    const unfinished = await this.unfinished(horizon.ranges, signal);
    if (!stillOurs()) return [];
    const ours = new Set(this.consumer.waiting.map(({ partition }) => partition));
    const limits = unfinished.filter(({ partition }) => !ours.has(partition)).map(({ note }) => limitOf(windows, note));
    const ends = new Map(unfinished.map(({ partition, end }) => [partition, end]));
    return this.merge(Math.min(horizon.time + 1, ...limits), ends);
  }

  /** An earlier record may still be on its way to another partition, until the query that writes them commits. */
  private async reachHorizon(source: Source, signal: AbortSignal): Promise<Horizon> {
    const heads = this.consumer.waiting.flatMap(({ records }) => records[0]?.time ?? []);
    if (this.horizon && Math.min(...heads) <= this.horizon.time) return this.horizon;
    const times = this.consumer.waiting.flatMap(({ records }) => records.map(({ time }) => time));
    const { queries } = await this.cluster.catalog(Number.POSITIVE_INFINITY, signal);
    const upstream = withAncestors([source]).map(({ name }) => name);
    await this.barrier.flushed(
      queries.filter(({ output }) => upstream.includes(output.name)),
      signal,
    );
    this.horizon = { time: times.reduce((a, b) => Math.max(a, b), 0), ranges: await this.ranges(signal) };
    return this.horizon;
  }

  /** Takes records from before `limit` in order of time. It stops where a partition is not fetched up to its end. */
  private merge(limit: number, ends: ReadonlyMap<number, number>): KafkaRecord[] {
    const cursors = this.consumer.waiting.map((queue) => ({ queue, count: 0 }));
    const timeOf = ({ queue, count }: (typeof cursors)[number]): number => {
      const unfetched = queue.next < (ends.get(queue.partition) ?? -1);
      return queue.records[count]?.time ?? (unfetched ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY);
    };
    const merged: KafkaRecord[] = [];
    while (merged.length < BATCH_RECORDS) {
      const cursor = cursors.reduce((oldest, other) => (timeOf(other) < timeOf(oldest) ? other : oldest));
      const record = cursor.queue.records[cursor.count];
      if (!record || record.time >= limit) break;
      merged.push(record);
      cursor.count++;
    }
    for (const { queue, count } of cursors) this.consumer.take(queue, count);
    return merged;
  }

  /** Commits up to the records that still wait, so all that was taken must be done. */
  private async commit(): Promise<void> {
    const describe = ({ next, note }: Position): string => `${next} ${note}`;
    const positions = this.consumer.waiting
      .map(({ topic, partition, next, records: [head] }) => ({
        topic,
        partition,
        next: head?.offset ?? next,
        note: head && String(head.time),
      }))
      .filter((position) => position.next >= 0 && this.committed.get(position.partition) !== describe(position));
    if (positions.length === 0 || !(await this.consumer.commit(positions))) return;
    for (const position of positions) this.committed.set(position.partition, describe(position));
  }

  private ranges(signal: AbortSignal): Promise<PartitionRange[]> {
    return this.cluster.withKafka((kafka) => kafka.ranges(this.subscription.topic), signal);
  }

  /** What the group has yet to do of these ranges. */
  private async unfinished(
    ranges: readonly PartitionRange[],
    signal: AbortSignal,
  ): Promise<(PartitionRange & { note?: string })[]> {
    const { group, subscription } = this;
    const positions = await this.cluster.withKafka((kafka) => kafka.committed(group, subscription.topic), signal);
    return ranges.flatMap((range) => {
      const position = positions.find(({ partition }) => partition === range.partition);
      const start = Math.max(position?.next ?? 0, range.start);
      return start < range.end ? [{ ...range, start, note: position?.note }] : [];
    });
  }
}

/** The first time that would make another member's next record late. Until it has said which that is, any might. */
function limitOf(windows: readonly Window[], note: string | undefined): number {
  return note === undefined ? 0 : Math.min(...windows.map((window) => closingTime(window, Number(note))));
}

function pick(row: Row, columns: readonly string[]): Row {
  return Object.fromEntries(columns.map((column) => [column, row[column] ?? null]));
}
