import { promisify } from 'node:util';
import { loadOptional } from '../common/optional.js';
import { backoff, sleep } from '../common/time.js';
import {
  type Driver,
  FETCH_WAIT_MS,
  type GroupListener,
  type GroupMember,
  type GroupOptions,
  type PartitionBatch,
  REQUEST_TIMEOUT_MS,
  SESSION_TIMEOUT_MS,
  type TopicPartition,
  toHeaders,
} from './driver.js';
import { type Admin, type Connection, connectOnUse, driveKafkajsApi, type Producer } from './kafkajs-api.js';
import { openKafkajs } from './kafkajs-driver.js';
import type { KafkaConfig } from './settings.js';

type Properties = Record<string, unknown>;
type Callback<T = void> = (error: Error | null, result: T) => void;
type NativeError = Error & { code: number };
type Offset = TopicPartition & { offset?: number; metadata?: string };
type Message = TopicPartition & {
  offset: number;
  timestamp?: number;
  key?: Buffer | null;
  value: Buffer | null;
  headers?: Record<string, Buffer | null>[];
};

/** The consumer of librdkafka's own interface, which unlike the kafkajs one can tell its position. */
interface NativeConsumer {
  connect(options: { timeout: number }, done: Callback<unknown>): void;
  disconnect(done: Callback<unknown>): void;
  on(event: 'event.error', listener: (error: NativeError) => void): void;
  setDefaultConsumeTimeout(ms: number): void;
  subscribe(topics: string[]): void;
  assign(partitions: Offset[]): void;
  unassign(): void;
  consume(count: number, done: Callback<Message[]>): void;
  position(): Offset[];
  pause(partitions: TopicPartition[]): void;
  resume(partitions: TopicPartition[]): void;
  commitCb(offsets: Offset[], done: Callback): void;
}

interface Library {
  KafkaConsumer: new (properties: Properties, topicProperties: Properties) => NativeConsumer;
  KafkaJS: {
    Kafka: new (
      properties: Properties,
    ) => {
      producer(properties: Properties): Producer;
      consumer(properties: Properties): Connection & { dependentAdmin(): Admin };
    };
  };
}

const ASSIGN_PARTITIONS = -175;
const CONNECT_TIMEOUT_MS = 10_000;
const LEAVE_TIMEOUT_MS = 5000;

export async function openConfluent(config: KafkaConfig): Promise<Driver> {
  const library = await loadOptional<Library>('@confluentinc/kafka-javascript', '--kafka-client confluent');
  const properties = toProperties(config);
  // librdkafka logs why a connection was refused, and then fails with a mere "transport failure".
  let refusal: string | undefined;
  const note = (message: unknown): void => {
    if (
      /SASL|SSL/.test(String(message)) &&
      /authentication (error|failed)|verify failed|alert/i.test(String(message))
    ) {
      refusal = String(message);
    }
  };
  const ignore = (): void => undefined;
  const logger = { error: note, warn: note, info: ignore, debug: ignore, setLogLevel: ignore, namespace: () => logger };
  const kafka = new library.KafkaJS.Kafka({ ...properties, kafkaJS: { brokers: config.brokers, logger } });
  const connect = (client: Connection): Promise<void> =>
    client.connect().catch((cause: unknown) => Promise.reject(refusal ? new Error(refusal) : cause));
  const producerProperties = {
    'enable.idempotence': true,
    'compression.codec': 'snappy',
    partitioner: 'murmur2_random',
    'linger.ms': 2,
    'message.timeout.ms': REQUEST_TIMEOUT_MS,
  };
  function newProducer(): Producer {
    const producer = kafka.producer(producerProperties);
    return {
      connect: () => connect(producer),
      disconnect: () => producer.disconnect(),
      send: (request) => producer.send(request),
    };
  }
  // The admin client borrows the connection of a consumer that never subscribes.
  function newAdmin(): Admin {
    const host = kafka.consumer({ kafkaJS: { groupId: 'warble-admin', retry: { retries: 0 } } });
    let admin: Admin;
    return {
      async connect() {
        await connect(host);
        admin = host.dependentAdmin();
        await admin.connect();
      },
      async disconnect() {
        await admin?.disconnect();
        await host.disconnect();
      },
      listTopics: () => admin.listTopics(),
      createTopics: (request) => admin.createTopics(request),
      fetchTopicOffsets: (topic) => admin.fetchTopicOffsets(topic),
      fetchTopicOffsetsByTimestamp: (topic, time) => admin.fetchTopicOffsetsByTimestamp(topic, time),
      deleteTopicRecords: (request) => admin.deleteTopicRecords(request),
    };
  }
  const own = driveKafkajsApi(connectOnUse(newProducer), connectOnUse(newAdmin));
  // librdkafka aborts the process when an admin call to a group's coordinator meets a broker's restart.
  const { committed, deleteGroup, close } = openKafkajs(config);
  return {
    ...own,
    committed,
    deleteGroup,
    async close() {
      await Promise.all([own.close(), close()]);
    },
    join: (options, listener) => join(library, properties, options, listener),
  };
}

function toProperties({ brokers, tls, sasl }: KafkaConfig): Properties {
  const properties = {
    'client.id': 'warble',
    'bootstrap.servers': brokers.join(','),
    'allow.auto.create.topics': false,
    'reconnect.backoff.max.ms': 1000,
    'security.protocol': `${sasl ? 'sasl_' : ''}${tls ? 'ssl' : 'plaintext'}`,
    'ssl.ca.pem': tls?.ca,
    'ssl.certificate.pem': tls?.cert,
    'ssl.key.pem': tls?.key,
    'sasl.mechanisms': sasl?.mechanism.toUpperCase(),
    'sasl.username': sasl?.username,
    'sasl.password': sasl?.password,
  };
  return Object.fromEntries(Object.entries(properties).filter(([, value]) => value !== undefined));
}

async function join(
  library: Library,
  properties: Properties,
  { group, topics, from }: GroupOptions,
  listener: GroupListener,
): Promise<GroupMember> {
  const leaving = new AbortController();
  const consumer = new library.KafkaConsumer(
    {
      ...properties,
      'group.id': group,
      'enable.auto.commit': false,
      'session.timeout.ms': SESSION_TIMEOUT_MS,
      'heartbeat.interval.ms': 1000,
      'fetch.wait.max.ms': FETCH_WAIT_MS,
      'fetch.queue.backoff.ms': 20,
      'queued.max.messages.kbytes': 16_384,
      event_cb: true,
      log_level: 0,
      rebalance_cb({ code }: NativeError, partitions: TopicPartition[]) {
        const gained = code === ASSIGN_PARTITIONS && !leaving.signal.aborted;
        const starts = listener.assigned(gained ? partitions : []);
        const startOf = ({ topic, partition }: TopicPartition): Offset => {
          const start = starts.find((other) => other.topic === topic && other.partition === partition);
          return start ? { topic, partition, offset: start.next } : { topic, partition };
        };
        try {
          if (!gained) return consumer.unassign();
          consumer.assign(partitions.map(startOf));
          consumer.resume(partitions);
        } catch (error) {
          listener.failed(error);
        }
      },
    },
    { 'auto.offset.reset': from === 'start' ? 'earliest' : 'latest' },
  );
  consumer.on('event.error', (error) => {
    // These events carry no code. librdkafka gets over the loss of a single broker by itself.
    if (/all broker connections are down|authentication|ssl/i.test(error.message)) listener.failed(error);
  });
  await promisify(consumer.connect).call(consumer, { timeout: CONNECT_TIMEOUT_MS });
  // A longer wait would hold one of the four threads that Node has for DuckDB and files too.
  consumer.setDefaultConsumeTimeout(1);
  consumer.subscribe([...topics]);

  async function poll(): Promise<void> {
    for (let idle = 0; !leaving.signal.aborted; ) {
      const messages = await promisify(consumer.consume).call(consumer, 2000);
      for (const batch of toBatches(messages, consumer.position())) listener.received(batch);
      idle = messages.length > 0 ? 0 : idle + 1;
      if (idle > 0) await sleep(backoff(idle, 2, 50), leaving.signal);
    }
  }
  const polling = poll().catch((error: unknown) => listener.failed(error));
  let committing: Promise<void> = Promise.resolve();

  return {
    setPaused: ({ topic, partition }, paused) => consumer[paused ? 'pause' : 'resume']([{ topic, partition }]),
    commit(positions) {
      const offsets = positions.map(({ topic, partition, next, note = '' }) => ({
        topic,
        partition,
        offset: next,
        metadata: note,
      }));
      const committed = committing.then(() => promisify(consumer.commitCb).call(consumer, offsets));
      committing = committed.catch(() => undefined);
      return committed;
    },
    async leave() {
      leaving.abort();
      await Promise.all([polling, committing]);
      // With the broker down this may not end until it is back, and the caller has to report the outage first.
      const patience = new AbortController();
      const disconnected = promisify(consumer.disconnect).call(consumer);
      await Promise.race([disconnected, sleep(LEAVE_TIMEOUT_MS, patience.signal)]).finally(() => patience.abort());
    },
  };
}

function toBatches(messages: readonly Message[], positions: readonly Offset[]): Iterable<PartitionBatch> {
  const batches = new Map<string, PartitionBatch>();
  const batchOf = ({ topic, partition }: TopicPartition, next: number): PartitionBatch => {
    const batch = batches.get(`${topic}/${partition}`) ?? { topic, partition, records: [], next };
    batches.set(`${topic}/${partition}`, batch);
    batch.next = Math.max(batch.next, next);
    return batch;
  };
  for (const message of messages) {
    const { offset, timestamp = 0, key = null, value } = message;
    const headers = toHeaders(message.headers?.flatMap(Object.entries) ?? []);
    batchOf(message, offset + 1).records.push({ offset, time: timestamp, key, value, ...headers });
  }
  for (const position of positions) if (position.offset && position.offset > 0) batchOf(position, position.offset);
  return batches.values();
}
