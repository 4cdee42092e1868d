/** By name, as text. */
export type RecordHeaders = Record<string, string>;

export interface OutgoingRecord {
  key: string | Buffer | null;
  value: string | Buffer | null;
  /** Epoch milliseconds. The default is now. */
  time?: number;
  /** The default is the key's partition, as Java's client chooses it. */
  partition?: number;
  headers?: RecordHeaders;
}

export interface KafkaRecord {
  offset: number;
  time: number;
  key: Buffer | null;
  value: Buffer | null;
  /** Absent if it has none. */
  headers?: RecordHeaders;
}

export interface TopicPartition {
  topic: string;
  partition: number;
}

/** How far a partition has been read. */
export interface Position extends TopicPartition {
  /** The offset to read next. */
  next: number;
  /** A short text that Kafka keeps with a committed position. */
  note?: string;
}

/** Records in order. `next` may move with no records, as transaction markers take up offsets too. */
export interface PartitionBatch extends Position {
  records: KafkaRecord[];
}

export interface PartitionRange {
  partition: number;
  start: number;
  /** The offset of the next record to be written. */
  end: number;
}

export interface GroupListener {
  /** The partitions that this member has now: none during a rebalance. Returns where any of them should start. */
  assigned(partitions: TopicPartition[]): Position[];
  received(batch: PartitionBatch): void;
  /** The member has stopped for good. */
  failed(error: unknown): void;
}

export interface GroupMember {
  setPaused(partition: TopicPartition, paused: boolean): void;
  commit(positions: readonly Position[]): Promise<void>;
  leave(): Promise<void>;
}

export interface GroupOptions {
  group: string;
  topics: readonly string[];
  /** Where to start in a partition for which the group has no position. */
  from: 'start' | 'end';
}

/** What differs between the two client libraries. After an error a driver is closed, and a new one is made. */
export interface Driver {
  /** Resolves once every in-sync replica has the records, compressed with snappy. */
  send(topic: string, records: readonly OutgoingRecord[]): Promise<void>;
  topics(): Promise<string[]>;
  /** Does nothing if the topic exists. */
  createTopic(topic: string, partitions: number, config: Record<string, string>): Promise<void>;
  ranges(topic: string): Promise<PartitionRange[]>;
  /** The first record of each partition from `time` on. `next` is below 0 where there is none. */
  positionsAt(topic: string, time: number): Promise<Position[]>;
  committed(group: string, topic: string): Promise<Position[]>;
  /** Forgets a group's positions. It does nothing if there is no such group, and fails if it has members. */
  deleteGroup(group: string): Promise<void>;
  /** Deletes all that a topic holds. Its offsets go on from where they were. */
  empty(topic: string): Promise<void>;
  join(options: GroupOptions, listener: GroupListener): Promise<GroupMember>;
  close(): Promise<void>;
}

export function toHeaders(entries: readonly [string, unknown][]): Pick<KafkaRecord, 'headers'> | undefined {
  if (entries.length === 0) return undefined;
  return { headers: Object.fromEntries(entries.map(([name, value]) => [name, String(value ?? '')])) };
}

/** How long a group waits for a member that was killed. */
export const SESSION_TIMEOUT_MS = 15_000;
export const REQUEST_TIMEOUT_MS = 30_000;
/** The longest that the broker holds a fetch with nothing to give. It bounds the delay after a pause, and at a stop. */
export const FETCH_WAIT_MS = 250;
