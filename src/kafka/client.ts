import type { Settings } from '../common/settings.js';
import { type ConsumerOptions, KafkaConsumer } from './consumer.js';
import type { Driver, OutgoingRecord, PartitionBatch, PartitionRange, Position } from './driver.js';
import { explainKafkaFailure, MissingTopicError } from './errors.js';
import { type KafkaConfig, readKafkaConfig } from './settings.js';

/** Below the broker's default limit of 1 MiB for a batch, even if nothing compresses. */
export const MAX_REQUEST_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 32;

export function sizeOf({ key, value, headers }: OutgoingRecord): number {
  const headerBytes = headers ? JSON.stringify(headers).length : 0;
  return Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '') + headerBytes + RECORD_OVERHEAD_BYTES;
}

interface Connection {
  driver: Promise<Driver>;
  calls: Set<Promise<unknown>>;
}

/**
 * Kafka, through either client library, which is loaded and connected on first use. Each call is one attempt: it throws
 * `UnavailableError` where another may succeed (see `whenAvailable`), and otherwise a `WarbleError`.
 */
export class KafkaClient {
  private connection: Connection | undefined;
  private readonly closing = new Set<Promise<unknown>>();

  constructor(readonly config: KafkaConfig) {}

  static from(settings: Settings): KafkaClient {
    return new KafkaClient(readKafkaConfig(settings));
  }

  /** Resolves once Kafka has all the records, in order within each partition. After an error it may have some. */
  async send(topic: string, records: readonly OutgoingRecord[]): Promise<void> {
    for (const request of splitIntoRequests(records))
      await this.call((driver) => driver.send(topic, request), topic, 1);
  }

  topics(): Promise<string[]> {
    return this.call((driver) => driver.topics());
  }

  /** Does nothing if the topic exists. It gets the broker's default number of replicas. */
  createTopic(topic: string, partitions: number, config: Record<string, string> = {}): Promise<void> {
    return this.call(async (driver) => {
      if (!(await driver.topics()).includes(topic)) await driver.createTopic(topic, partitions, config);
    });
  }

  /** In order of partition. */
  ranges(topic: string): Promise<PartitionRange[]> {
    return this.call((driver) => driver.ranges(topic), topic);
  }

  /** Where each partition's records from `time` on begin. */
  async positionsAt(topic: string, time: number): Promise<Position[]> {
    const ranges = await this.ranges(topic);
    const found = await this.call((driver) => driver.positionsAt(topic, time), topic);
    return ranges.map(
      ({ partition, end }) =>
        found.find((one) => one.partition === partition && one.next >= 0) ?? { topic, partition, next: end },
    );
  }

  /** The partitions for which `group` has saved a position. */
  committed(group: string, topic: string): Promise<Position[]> {
    return this.call((driver) => driver.committed(group, topic), topic);
  }

  deleteGroup(group: string): Promise<void> {
    return this.call((driver) => driver.deleteGroup(group));
  }

  empty(topic: string): Promise<void> {
    return this.call((driver) => driver.empty(topic), topic);
  }

  /** The caller closes the consumer. */
  consumer(options: ConsumerOptions): KafkaConsumer {
    return new KafkaConsumer(
      options,
      () => this.connect().driver,
      (error) =>
        explainKafkaFailure(error, this.config.brokers, options.topics.length === 1 ? options.topics[0] : undefined),
    );
  }

  /** Reads a topic up to its present end, from the offset that `startOf` gives for each partition. */
  async *scan(
    topic: string,
    startOf: (range: PartitionRange) => number = ({ start }) => start,
    signal?: AbortSignal,
  ): AsyncGenerator<PartitionBatch> {
    const ranges = (await this.ranges(topic)).map((range) => ({
      ...range,
      start: Math.min(Math.max(startOf(range), range.start), range.end),
    }));
    const ends = new Map(ranges.filter(({ start, end }) => start < end).map(({ partition, end }) => [partition, end]));
    const positions = ranges.map(({ partition, start }) => ({ topic, partition, next: start }));
    const consumer = this.consumer({ topics: [topic], positions });
    try {
      while (ends.size > 0) {
        signal?.throwIfAborted();
        for (const batch of await consumer.read(signal)) {
          if (batch.next >= (ends.get(batch.partition) ?? 0)) ends.delete(batch.partition);
          yield batch;
        }
      }
    } finally {
      await consumer.close();
    }
  }

  async close(): Promise<void> {
    if (this.connection) this.retire(this.connection);
    await Promise.all(this.closing);
  }

  private connect(): Connection {
    this.connection ??= {
      calls: new Set(),
      driver:
        this.config.client === 'confluent'
          ? import('./confluent-driver.js').then(({ openConfluent }) => openConfluent(this.config))
          : import('./kafkajs-driver.js').then(({ openKafkajs }) => openKafkajs(this.config)),
    };
    return this.connection;
  }

  /** Closes a driver once its calls have ended. Closing librdkafka under a call can crash the process. */
  private retire(connection: Connection): void {
    if (this.connection !== connection) return;
    this.connection = undefined;
    const closed: Promise<unknown> = Promise.allSettled(connection.calls)
      .then(async () => (await connection.driver).close())
      .catch(() => undefined)
      .then(() => this.closing.delete(closed));
    this.closing.add(closed);
  }

  /** kafkajs fails a call for the sake of any deleted topic that it has ever used, which a new connection has not. */
  private async call<T>(request: (driver: Driver) => Promise<T>, topic?: string, tries = 3): Promise<T> {
    try {
      return await this.callOnce(request, topic);
    } catch (error) {
      if (!(error instanceof MissingTopicError)) throw error;
      if (topic !== undefined && !(await this.topics()).includes(topic)) throw error;
      if (tries > 1) return this.call(request, topic, tries - 1);
      throw explainKafkaFailure(new Error('its topics are changing'), this.config.brokers);
    }
  }

  private async callOnce<T>(request: (driver: Driver) => Promise<T>, topic?: string): Promise<T> {
    const connection = this.connect();
    const call = connection.driver.then(request);
    connection.calls.add(call);
    try {
      return await call;
    } catch (error) {
      // An idempotent producer cannot go on after a failure, and kafkajs keeps stale addresses and topics.
      this.retire(connection);
      throw explainKafkaFailure(error, this.config.brokers, topic);
    } finally {
      connection.calls.delete(call);
    }
  }
}

function* splitIntoRequests(records: readonly OutgoingRecord[]): Generator<OutgoingRecord[]> {
  let request: OutgoingRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    const size = sizeOf(record);
    if (request.length > 0 && bytes + size > MAX_REQUEST_BYTES) {
      yield request;
      request = [];
      bytes = 0;
    }
    request.push(record);
    bytes += size;
  }
  if (request.length > 0) yield request;
}
