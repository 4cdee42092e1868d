import type { Driver, OutgoingRecord, RecordHeaders } from './driver.js';

export interface Connection {
  connect(): Promise<void>;
  disconnect(): Promise<void>;
}

interface Message {
  key: string | Buffer | null;
  value: string | Buffer | null;
  timestamp?: string;
  partition?: number;
  headers?: RecordHeaders;
}

/** The parts of kafkajs's interface that Confluent's client offers too. */
export interface Producer extends Connection {
  send(request: { topic: string; messages: Message[] }): Promise<unknown>;
}

export interface Admin extends Connection {
  listTopics(): Promise<string[]>;
  createTopics(request: {
    topics: { topic: string; numPartitions: number; configEntries: { name: string; value: string }[] }[];
  }): Promise<boolean>;
  fetchTopicOffsets(topic: string): Promise<{ partition: number; low: string; high: string }[]>;
  fetchTopicOffsetsByTimestamp(topic: string, time: number): Promise<{ partition: number; offset: string }[]>;
  deleteTopicRecords(request: { topic: string; partitions: { partition: number; offset: string }[] }): Promise<unknown>;
}

interface OnUse<Client> {
  get(): Promise<Client>;
  close(): Promise<void>;
}

export function connectOnUse<Client extends Connection>(client: () => Client): OnUse<Client> {
  let made: Client | undefined;
  let connected: Promise<void> | undefined;
  return {
    async get() {
      made ??= client();
      connected ??= made.connect();
      await connected;
      return made;
    },
    async close() {
      await connected?.catch(() => undefined);
      await made?.disconnect();
    },
  };
}

const toMessage = ({ key, value, time, partition, headers }: OutgoingRecord): Message => ({
  key,
  value,
  ...(headers && { headers }),
  ...(time === undefined ? {} : { timestamp: String(time) }),
  ...(partition === undefined ? {} : { partition }),
});

/** All of a driver but what concerns groups. */
export function driveKafkajsApi(
  producer: OnUse<Producer>,
  admin: OnUse<Admin>,
): Omit<Driver, 'join' | 'committed' | 'deleteGroup'> {
  return {
    async send(topic, records) {
      await (await producer.get()).send({ topic, messages: records.map(toMessage) });
    },
    topics: async () => (await admin.get()).listTopics(),
    async createTopic(topic, numPartitions, config) {
      const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
      await (await admin.get()).createTopics({ topics: [{ topic, numPartitions, configEntries }] });
    },
    async ranges(topic) {
      const partitions = await (await admin.get()).fetchTopicOffsets(topic);
      // Confluent's client gives -1, and no error, for a partition that it could not ask.
      if (partitions.some(({ low, high }) => Number(low) < 0 || Number(high) < 0))
        throw new Error('a partition has no leader');
      return partitions
        .map(({ partition, low, high }) => ({ partition, start: Number(low), end: Number(high) }))
        .sort((a, b) => a.partition - b.partition);
    },
    async positionsAt(topic, time) {
      const partitions = await (await admin.get()).fetchTopicOffsetsByTimestamp(topic, time);
      return partitions.map(({ partition, offset }) => ({ topic, partition, next: Number(offset) }));
    },
    async empty(topic) {
      const client = await admin.get();
      const ends = (await client.fetchTopicOffsets(topic)).map(({ partition, high }) => ({ partition, offset: high }));
      await client.deleteTopicRecords({ topic, partitions: ends });
    },
    async close() {
      await Promise.allSettled([producer.close(), admin.close()]);
    },
  };
}
