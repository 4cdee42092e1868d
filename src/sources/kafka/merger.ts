import type { KafkaConsumer } from '../../kafka/consumer.js';
import type { KafkaRecord, PartitionBatch, Position } from '../../kafka/driver.js';
import { BatchBuilder, noteArrival, timeOf } from '../live/messages.js';
import type { SourceBatch } from '../source.js';

const LARGEST_BATCH = 5000;
const LONGEST_RECORD = 2 ** 24;

/**
 * Takes a consumer's records oldest post first, across partitions. Kafka hands over a backlog one partition at a time,
 * and in that order the windows would count all but the first partition as late.
 */
export class TopicMerger {
  /** The offset at which each partition's backlog ends, until it has been read that far. */
  readonly backlog = new Map<number, number>();
  private readonly parsed = new WeakMap<KafkaRecord, BatchBuilder>();
  private readonly reached = new Map<number, number>();

  constructor(
    private readonly origin: string,
    private readonly consumer: KafkaConsumer,
  ) {}

  take(): { batch: SourceBatch; positions: Position[] } | undefined {
    const lanes = this.consumer.waiting.map((queue) => ({ queue, count: 0 }));
    const builder = new BatchBuilder(this.origin);
    for (let total = 0; total < LARGEST_BATCH; total++) {
      const oldest = this.findOldest(lanes);
      if (!oldest) break;
      builder.append(oldest.found);
      oldest.lane.count++;
    }

    const positions: Position[] = [];
    for (const { queue, count } of lanes) {
      const { topic, partition, next } = this.consumer.take(queue, count);
      if (count > 0 || next > (this.reached.get(partition) ?? -1)) positions.push({ topic, partition, next });
      this.reached.set(partition, next);
    }
    this.passed(positions);
    return positions.length > 0 ? { batch: builder.batch, positions } : undefined;
  }

  passed(positions: readonly Position[]): void {
    for (const { partition, next } of positions) {
      if (next >= (this.backlog.get(partition) ?? 0)) this.backlog.delete(partition);
    }
  }

  private findOldest<Lane extends { queue: Readonly<PartitionBatch>; count: number }>(
    lanes: readonly Lane[],
  ): { lane: Lane; found: BatchBuilder; time: number } | undefined {
    let oldest: { lane: Lane; found: BatchBuilder; time: number } | undefined;
    for (const lane of lanes) {
      const record = lane.queue.records[lane.count];
      if (!record) {
        // What this partition has yet to fetch may be older than anything in hand.
        if (lane.queue.next < (this.backlog.get(lane.queue.partition) ?? -1)) return undefined;
        continue;
      }
      const found = this.parse(record);
      const [post] = found.batch.posts;
      const time = post ? timeOf(post) : 0;
      if (!oldest || time < oldest.time) oldest = { lane, found, time };
    }
    return oldest;
  }

  private parse(record: KafkaRecord): BatchBuilder {
    let found = this.parsed.get(record);
    if (found) return found;
    found = new BatchBuilder(this.origin);
    const key = record.value ? '' : String(record.key);
    // Kafka Connect's Twitter connector reports a deletion as a key with no value. Other such records say nothing.
    const json = record.value?.toString() ?? (key.includes('"StatusId"') ? key : '');
    for (const post of found.add(json, LONGEST_RECORD)) noteArrival(post, record.time);
    this.parsed.set(record, found);
    return found;
  }
}
