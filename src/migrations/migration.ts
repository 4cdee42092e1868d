/** One file of `ksql/`. */
export interface Migration {
  version: number;
  /** From the file's name, with spaces for underscores, as `ksql-migrations` records it. */
  name: string;
  path: string;
  /** With `\n` line ends and no byte-order mark. Variables are still in it. */
  sql: string;
  /** The MD5 of the file's bytes. */
  checksum: string;
}

export type Variables = Readonly<Record<string, string>>;

/** The latest state of one version in an engine's history. */
export interface HistoryEntry {
  version: number;
  name: string;
  state: 'RUNNING' | 'MIGRATED' | 'ERROR';
  checksum: string;
  startedOn: number;
  completedOn: number | null;
  errorReason: string | null;
}

/** What an engine offers to the migration runner. */
export interface MigrationTarget {
  /** In order of version. Changes nothing, and is empty before the first migration. */
  history(): Promise<HistoryEntry[]>;
  /** Runs `work` while no other Warble applies migrations here. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
  /** Runs one file and records the outcome. A file that failed can be mended and applied again. */
  apply(migration: Migration, variables: Variables): Promise<void>;
  /** Applies all or, with no trace, none. Only for an engine with transactions. */
  applyTogether?(migrations: readonly Migration[], variables: Variables): Promise<void>;
  /** Finds what errors it can in files that would be applied in this order, and changes nothing. */
  rehearse(migrations: readonly Migration[], variables: Variables): Promise<void>;
}
