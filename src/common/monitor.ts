/** Messages for the person running Warble. They go to standard error, and never hold a secret. */
export interface Log {
  info(message: string): void;
  warn(message: string): void;
}

/** How one source, job, sink or engine is doing, as the health view shows it. */
export interface PartStatus {
  kind: 'source' | 'job' | 'sink' | 'engine';
  name: string;
  state: 'starting' | 'running' | 'retrying' | 'finished' | 'failed';
  /** A sentence for people: the last error, or the cost so far. */
  detail?: string;
  /** Rows that it has yet to handle. */
  lag?: number;
}

export type ReportStatus = (status: Omit<PartStatus, 'kind' | 'name'>) => void;

/** One of ksqlDB's queries. */
export interface QueryStatus {
  id: string;
  /** The stream or table that it writes. */
  relation: string;
  /** `running`, `paused` or `error`, or `unknown` while ksqlDB does not answer. */
  state: string;
  /** Records that it has yet to read. */
  lag: number;
}

/** How many of the rows in a table's input the table has counted. */
export interface TableCheck {
  relation: string;
  /** A table with no COUNT is checked by its groups: a key in a window. */
  unit: 'rows' | 'groups';
  expected: number;
  counted: number;
  /** When it last lacked more than a few late rows explain. */
  lostAt: number | null;
}

/** What this run has done with its input. */
export interface Counts {
  /** Posts found, which is `stored + duplicates + filtered`. */
  read: number;
  stored: number;
  duplicates: number;
  filtered: number;
  /** Stored posts that were erased. */
  deleted: number;
  /** Input that was not a post, and rows that a sink's destination refused. */
  rejected: number;
}

/** What this run's scoring job has done. */
export interface ScoreCounts {
  scored: number;
  /** Unscored as their language has no model, by language. `und` is an unknown language. */
  noModel: Record<string, number>;
  /** Unscored as their model could make nothing of the text. */
  unreadable: number;
}

export interface Progress {
  phase: 'reading' | 'replaying';
  /** From 0 to 1, or null when the input's length is unknown. */
  fraction: number | null;
}

export interface DiskUsage {
  folderBytes: number;
  freeBytes: number;
  /** The folder's growth over the last day, or null in a run's first hour. */
  bytesPerDay: number | null;
  /** Until the disk is full at that rate, or null if the folder is not known to grow. */
  daysLeft: number | null;
  /** A sentence for people, while the disk is nearly full. */
  warning: string | null;
}

const QUERY_TROUBLES: Record<string, (id: string) => string> = {
  paused: (id) => `is paused. Send ksqlDB "RESUME ${id};" to go on.`,
  error: (id) => `${id} has failed. See ksqlDB's log.`,
};

/** The state of one run, written by its parts and read by the terminal and the page. */
export class Monitor {
  readonly startedAt = Date.now();
  readonly counts: Counts = { read: 0, stored: 0, duplicates: 0, filtered: 0, deleted: 0, rejected: 0 };
  readonly scores: ScoreCounts = { scored: 0, noModel: {}, unreadable: 0 };
  /** Set while saved posts are read or replayed. */
  progress: Progress | null = null;
  /** `live` posts are happening now, `replay` ones were saved earlier, and `ended` input has nothing more. */
  input: 'live' | 'replay' | 'ended' = 'live';
  /** Whether a page is open, for which live posts are stored at once rather than cheaply. */
  isWatched = false;
  /** Null until it has been measured. */
  disk: DiskUsage | null = null;
  /** These two are empty on the embedded engine, where each batch is counted in its own transaction. */
  queries: readonly QueryStatus[] = [];
  checks: readonly TableCheck[] = [];
  private readonly statuses = new Map<string, PartStatus>();

  constructor(readonly log: Log) {}

  get parts(): PartStatus[] {
    return [...this.statuses.values()];
  }

  /** A query that stops running is logged once. */
  reportQueries(queries: readonly QueryStatus[]): void {
    for (const { id, relation, state } of queries) {
      const before = this.queries.find((query) => query.id === id)?.state;
      const trouble = QUERY_TROUBLES[state];
      if (trouble && state !== before) this.log.warn(`${relation} gets no new rows, as its query ${trouble(id)}`);
    }
    this.queries = queries;
  }

  /** Lists a part on the health view. Trouble is logged once, and again only when it changes. */
  track(kind: PartStatus['kind'], name: string): ReportStatus {
    const key = `${kind} ${name}`;
    this.statuses.set(key, { kind, name, state: 'starting' });
    return (status) => {
      const before = this.statuses.get(key);
      this.statuses.set(key, { kind, name, ...status });
      if (status.state === 'retrying' && status.detail !== before?.detail) this.log.warn(`${key}: ${status.detail}`);
      if (status.state === 'running' && before?.state === 'retrying') this.log.info(`${key}: working again.`);
    };
  }
}
