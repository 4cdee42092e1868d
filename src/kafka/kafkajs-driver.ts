import kafkajs, { type Kafka, type SASLOptions } from 'kafkajs';
import { WarbleError } from '../common/errors.js';
import {
  type Driver,
  FETCH_WAIT_MS,
  type GroupListener,
  type GroupMember,
  type GroupOptions,
  REQUEST_TIMEOUT_MS,
  SESSION_TIMEOUT_MS,
  toHeaders,
} from './driver.js';
import { connectOnUse, driveKafkajsApi, type Producer } from './kafkajs-api.js';
import './kafkajs-fixes.js';
import type { KafkaConfig } from './settings.js';

/** Enough for a change of leader. Longer trouble goes to the caller, who can tell the user about it. */
const RETRY = { retries: 3, initialRetryTime: 100, maxRetryTime: 1000 };

/** Kafka's error codes. */
const NON_EMPTY_GROUP = 68;
const GROUP_ID_NOT_FOUND = 69;

export function openKafkajs({ brokers, tls, sasl }: KafkaConfig): Driver {
  const kafka = new kafkajs.Kafka({
    clientId: 'warble',
    brokers,
    ssl: tls,
    sasl: sasl as SASLOptions | undefined,
    connectionTimeout: 10_000,
    requestTimeout: REQUEST_TIMEOUT_MS,
    retry: RETRY,
    logLevel: kafkajs.logLevel.NOTHING,
  });
  const newProducer = (): Producer => {
    const producer = kafka.producer({
      idempotent: true,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      retry: RETRY,
    });
    return {
      connect: () => producer.connect(),
      disconnect: () => producer.disconnect(),
      send: (request) => producer.send({ ...request, compression: kafkajs.CompressionTypes.Snappy }),
    };
  };
  const admin = connectOnUse(() => kafka.admin({ retry: RETRY }));
  return {
    ...driveKafkajsApi(connectOnUse(newProducer), admin),
    async committed(groupId, topic) {
      const [found] = await (await admin.get()).fetchOffsets({ groupId, topics: [topic] });
      return (found?.partitions ?? [])
        .map(({ partition, offset, metadata }) => ({
          topic,
          partition,
          next: Number(offset),
          // Confluent's client commits a note with a zero byte after it.
          note: metadata?.replaceAll('\0', '') || undefined,
        }))
        .filter(({ next }) => next >= 0)
        .sort((a, b) => a.partition - b.partition);
    },
    async deleteGroup(group) {
      await (await admin.get()).deleteGroups([group]).catch((error: { groups?: { errorCode?: number }[] }) => {
        const code = error.groups?.[0]?.errorCode;
        if (code === GROUP_ID_NOT_FOUND) return;
        if (code !== NON_EMPTY_GROUP) throw error;
        throw new WarbleError(
          `Another process is at work in the consumer group ${group}.`,
          'Stop it, and try again. One that was killed leaves the group after 15 seconds.',
        );
      });
    },
    join: (options, listener) => join(kafka, options, listener),
  };
}

async function join(
  kafka: Kafka,
  { group, topics, from }: GroupOptions,
  listener: GroupListener,
): Promise<GroupMember> {
  const consumer = kafka.consumer({
    groupId: group,
    // Under the name that other clients give it, so that they can be in one group.
    partitionAssigners: [(config) => ({ ...kafkajs.PartitionAssigners.roundRobin(config), name: 'roundrobin' })],
    sessionTimeout: SESSION_TIMEOUT_MS,
    heartbeatInterval: 1000,
    maxWaitTimeInMs: FETCH_WAIT_MS,
    allowAutoTopicCreation: false,
    retry: { ...RETRY, restartOnFailure: async () => false },
  });
  const { CRASH, END_BATCH_PROCESS, GROUP_JOIN, REBALANCING } = consumer.events;
  consumer.on(CRASH, ({ payload }) => listener.failed(payload.error));
  consumer.on(REBALANCING, () => void listener.assigned([]));
  consumer.on(GROUP_JOIN, ({ payload }) => {
    consumer.resume(consumer.paused());
    const partitions = Object.entries(payload.memberAssignment).flatMap(([topic, numbers]) =>
      numbers.map((partition) => ({ topic, partition })),
    );
    for (const { topic, partition, next } of listener.assigned(partitions)) {
      consumer.seek({ topic, partition, offset: String(next) });
    }
  });
  // A batch of nothing but transaction markers never reaches `eachBatch`.
  consumer.on(END_BATCH_PROCESS, ({ payload: { topic, partition, lastOffset, batchSize } }) => {
    if (batchSize === 0) listener.received({ topic, partition, records: [], next: Number(lastOffset) + 1 });
  });
  try {
    await consumer.connect();
    await consumer.subscribe({ topics: [...topics], fromBeginning: from === 'start' });
  } catch (error) {
    await consumer.disconnect().catch(() => undefined);
    throw error;
  }
  const running = consumer
    .run({
      autoCommit: false,
      async eachBatch({ batch }) {
        const records = batch.messages.map(({ offset, timestamp, key, value, headers = {} }) => ({
          offset: Number(offset),
          time: Number(timestamp),
          key,
          value,
          ...toHeaders(Object.entries(headers)),
        }));
        const next = Number(batch.lastOffset()) + 1;
        listener.received({ topic: batch.topic, partition: batch.partition, records, next });
      },
    })
    .catch((error: unknown) => listener.failed(error));
  return {
    setPaused: ({ topic, partition }, paused) =>
      consumer[paused ? 'pause' : 'resume']([{ topic, partitions: [partition] }]),
    commit: (positions) =>
      consumer.commitOffsets(
        positions.map(({ topic, partition, next, note }) => ({
          topic,
          partition,
          offset: String(next),
          metadata: note,
        })),
      ),
    async leave() {
      // A consumer that is told to stop while it joins goes on running.
      await running;
      await consumer.disconnect();
    },
  };
}
