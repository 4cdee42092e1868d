import type { Job } from '../common/job.js';
import type { Row } from '../common/json.js';
import type { Monitor } from '../common/monitor.js';
import type { Settings } from '../common/settings.js';
import type { MigrationTarget } from '../migrations/migration.js';
import type { Correction } from '../post/post.js';
import type { Session } from '../store/session.js';
import type { Store } from '../store/store.js';
import type { RecordBatch } from './records.js';
import type { TableDifferences, WantedRows } from './table-rows.js';

export interface Publication {
  topic: string;
  records: RecordBatch;
  /** They reach every store that follows this engine, through `recordCorrections`. */
  corrections?: readonly Correction[];
  /** Saves the caller's position. It commits with the records, or on a cluster once Kafka has them. */
  alongside?: (transaction: Session) => Promise<void>;
}

export interface Subscription {
  /** Names the saved position, and the consumer group on a cluster. A new name starts at the first record. */
  name: string;
  topic: string;
  /** The columns that `handle` needs, in upper case. */
  columns: readonly string[];
  /** Where the records that `handle` returns go. They are stored exactly once. */
  outputTopic?: string;
  /** Asks for few rows at first, so that the first results do not wait for thousands more. */
  slow?: boolean;
  /**
   * Gets rows in the topic's order, with their post's `NETWORK` if the engine knows it.
   * It retries what can be retried: an error stops the job, unless `signal` aborted.
   */
  handle(rows: Row[], signal: AbortSignal): Promise<RecordBatch | undefined>;
}

/** A subscription that used to read the topic `from`, and is to read `to`, which has the same posts and more. */
export interface Handover {
  name: string;
  from: string;
  to: string;
  /** Runs the subscription to the end of `from`. */
  finish(): Promise<void>;
}

export interface FedSink {
  name: string;
  /** The stream or table that it reads, in lower case. */
  from: string;
}

/** How much of a cluster's streams the store gets. The default is all. */
export interface FillOptions {
  /** At most this many of the newest rows of each. */
  keepRows?: number;
  /** Only the sinks' streams, and of those only the partitions that this consumer group gives the process. */
  sinkGroup?: string;
  sinks?: readonly FedSink[];
}

export interface Filling extends Job {
  /** Resolves once the store's tables have had every row that its streams hold now. */
  settleTables(signal: AbortSignal): Promise<void>;
}

/** Runs the SQL of `ksql/`, and keeps the store filled with its streams and tables. */
export interface Engine {
  readonly migrations: MigrationTarget;
  /** What derives from the records may come a little later. `settle` waits for it. */
  publish(publication: Publication): Promise<void>;
  /** Makes a table over a topic hold just these rows. Its readers have had the changes when this resolves. */
  replaceTable(name: string, wanted: WantedRows): Promise<TableDifferences>;
  subscribe(subscription: Subscription): Job;
  /** The topics of its streams. */
  topics(): Promise<string[]>;
  /** Unless the subscription has begun on its new topic, finishes the old one and skips what the new one holds by now. */
  handOver(handover: Handover): Promise<void>;
  /** Starts copying results into the store, where the engine does not write them there itself. */
  fillStore(options?: FillOptions): Filling | undefined;
  /** Call before the first duplicate check. It marks as seen the posts that the engine has and this store missed. */
  beginInput(): Promise<void>;
  /** Says that posts in time order follow, starting at `from`, which may be before posts already seen. */
  beginReplay(from: number): Promise<void>;
  /** Resolves once all that was published has been through the SQL. */
  settle(): Promise<void>;
  /** A transaction that changes or removes stored rows. Any query that reads them from the store has had them first. */
  amend(work: (transaction: Session) => Promise<void>): Promise<void>;
  /** Marks every window final, because the input has ended. */
  endInput(): Promise<void>;
  /** Empties a subscription's output topic and all that derives from it, and moves the subscription to the start. */
  restart(subscription: Pick<Subscription, 'name' | 'outputTopic'>): Promise<void>;
  close(): Promise<void>;
}

export interface EngineContext {
  store: Store;
  settings: Settings;
  monitor: Monitor;
  /** Aborts when Warble is told to stop, which ends any wait for a server. */
  signal: AbortSignal;
}
