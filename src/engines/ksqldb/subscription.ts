import type { Job } from '../../common/job.js';
import type { Row } from '../../common/json.js';
import { MINUTE, sleep } from '../../common/time.js';
import type { KafkaConsumer } from '../../kafka/consumer.js';
import type { KafkaRecord, PartitionRange, Position } from '../../kafka/driver.js';
import type { Subscription } from '../engine.js';
import { recordsOf } from '../records.js';
import { inBackground } from './background.js';
import type { Barrier } from './barrier.js';
import type { Source } from './catalog.js';
import type { Cluster } from './cluster.js';
import { decodeStreamRecord } from './decode.js';
import { pacingOfOutput, Slice } from './ordering.js';
import { TopicWriter } from './topic-writer.js';

const BATCH_RECORDS = 2000;

export const groupOf = (name: string): string => `warble-${name}`;

/** Runs a job as a member of a consumer group. Its position is committed once Kafka has its output. */
export function subscribe(cluster: Cluster, barrier: Barrier, subscription: Subscription): Job {
  const member = new Member(cluster, barrier, subscription);
  return inBackground(cluster.signal, [(signal) => member.run(signal)], (signal) => member.drain(signal));
}

/**
 * With a backlog, one partition would run days ahead of another, and the tables made from the output would drop the
 * rest as late. So members take the oldest records first, and move from one slice of event time to the next together:
 * each commits, with its position, the time of the record that it will handle next.
 */
class Member {
  private readonly group: string;
  private readonly consumer: KafkaConsumer;
  private readonly writer: TopicWriter | undefined;
  private readonly committed = new Map<number, string>();
  private slice = new Slice();
  private generation = -1;

  constructor(
    private readonly cluster: Cluster,
    private readonly barrier: Barrier,
    private readonly subscription: Subscription,
  ) {
    const { name, topic, outputTopic } = subscription;
    this.group = groupOf(name);
    this.consumer = cluster.kafka.consumer({ topics: [topic], group: this.group });
    if (outputTopic) this.writer = new TopicWriter(cluster, outputTopic, ({ key, time }) => `${time} ${key}`);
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

  /** Waits for the whole group, as other members may have some of the partitions. */
  async drain(signal: AbortSignal): Promise<void> {
    const ranges = await this.cluster.withKafka((kafka) => kafka.ranges(this.subscription.topic), signal);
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
      this.slice = new Slice();
      this.writer?.doubt();
    }
    await this.commit();
    const oldest = this.oldestHead();
    if (!stillOurs()) return 0;
    if (oldest === undefined) return consumer.waiting.some(({ next }) => next >= 0) ? 250 : 1000;

    const { outputTopic } = subscription;
    const maxAgeMs = this.slice.fits(oldest) ? Number.POSITIVE_INFINITY : MINUTE;
    const pacing = outputTopic ? pacingOfOutput(await this.cluster.catalog(maxAgeMs, signal), outputTopic) : undefined;
    const windows = pacing?.windows ?? [];
    if (pacing && windows.length > 0 && !this.slice.fits(oldest)) {
      if (!(await this.isOldestInGroup(oldest, signal))) return 50;
      await this.barrier.taken(pacing.queries, signal);
    }
    if (!stillOurs() || this.oldestHead() !== oldest) return 0;
    this.slice.add(oldest, windows);

    const rows = this.takeSlice().flatMap((record) => {
      this.slice.add(record.time, windows);
      const row = decodeStreamRecord(source, record);
      return row ? [pick(row, subscription.columns)] : [];
    });
    const output = rows.length > 0 ? await subscription.handle(rows, signal) : undefined;
    // A job that was told to stop may have left the batch half done.
    if (signal.aborted && !output) return 0;
    if (output) await this.writer?.write([...recordsOf(output)], signal, stillOurs);
    if (stillOurs()) await this.commit();
    return 0;
  }

  private oldestHead(): number | undefined {
    const times = this.consumer.waiting.flatMap(({ records }) => records[0]?.time ?? []);
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  /** Merges the partitions by time, keeping the order of each. */
  private takeSlice(): KafkaRecord[] {
    const cursors = this.consumer.waiting.map((queue) => ({ queue, count: 0 }));
    const timeOf = ({ queue, count }: (typeof cursors)[number]): number =>
      queue.records[count]?.time ?? Number.POSITIVE_INFINITY;
    const merged: KafkaRecord[] = [];
    while (merged.length < BATCH_RECORDS) {
      const cursor = cursors.reduce((oldest, other) => (timeOf(other) < timeOf(oldest) ? other : oldest));
      const record = cursor.queue.records[cursor.count];
      if (!record || !this.slice.fits(record.time)) break;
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

  private async isOldestInGroup(time: number, signal: AbortSignal): Promise<boolean> {
    const ranges = await this.cluster.withKafka((kafka) => kafka.ranges(this.subscription.topic), signal);
    return (await this.unfinished(ranges, signal)).every(({ note }) => note !== undefined && Number(note) >= time);
  }

  /** The partitions in which the group has not reached the given end. */
  private async unfinished(ranges: readonly PartitionRange[], signal: AbortSignal): Promise<{ note?: string }[]> {
    const { group, subscription } = this;
    const positions = await this.cluster.withKafka((kafka) => kafka.committed(group, subscription.topic), signal);
    return ranges.flatMap(({ partition, start, end }) => {
      const position = positions.find((candidate) => candidate.partition === partition);
      return Math.max(position?.next ?? 0, start) < end ? [{ note: position?.note }] : [];
    });
  }
}

function pick(row: Row, columns: readonly string[]): Row {
  return Object.fromEntries(columns.map((column) => [column, row[column] ?? null]));
}
