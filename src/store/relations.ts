import { quoteName, quoteText } from '../common/sql-text.js';
import { DEFAULT_NETWORK } from '../post/post.js';
import { RAW_TOPIC } from '../post/topics.js';
import type { Session } from './session.js';

/**
 * A stream or table of `ksql/`, as every reader sees it, whichever engine fills it.
 *
 * The engine keeps `log.NAME`, which has the relation's columns and these:
 * - `_offset BIGINT` grows with each write and is never reused. It is unique in a stream. In a table it tells when the
 *   row last changed, and rows may share one.
 * - In a stream, `ROWTIME BIGINT`, and for deletions `_post VARCHAR` and `_network VARCHAR`: the `ID` and `NETWORK` of
 *   the record that the row came from. The network is null where it is not known, as in a cluster's derived topics.
 * - In a cluster's stream, `_clock BIGINT`: for a row that came out of order, the stream time when it was sent.
 * - In a windowed table, `WINDOWSTART` and `WINDOWEND`, in epoch milliseconds.
 *
 * For a stream that is a real table. For a table it is a view, with one row for each key and window, over the real
 * table `state.NAME`, which also has `WINDOWEND` if the table is windowed. A deleted key has no row in the view.
 */
export interface Relation {
  /** As ksqlDB has it: upper case, unless it was quoted. */
  name: string;
  kind: 'stream' | 'table';
  topic: string;
  columns: Column[];
  /** The size and advance of a session window are its gap. */
  window?: { sizeMs: number; advanceMs: number; graceMs: number; session?: true };
  /** Set for a table whose `state.NAME` lists its changes, each with a `ROWTIME`, and `_empty` for a deletion. */
  changelog?: true;
  /** The relations that it reads. */
  sources: string[];
  /** SQL names of the tables in which its joins keep rows of streams, each with its `ROWTIME`. */
  joinRows?: string[];
  /** On a cluster, the query that made it. */
  queryId?: string;
  /** Set for a stream whose rows from before this time are left out of the store, though its tables count them. */
  keptFrom?: number;
  /**
   * Set for a stream of which the store has only some partitions. A post's rows may then be in several stores, so
   * `log.NAME` has `_record VARCHAR`, which tells them apart. It is null if a post has just one row.
   */
  isShare?: true;
  /** The statements that define it. */
  sql: string;
}

export interface Column {
  name: string;
  /** A DuckDB type. */
  type: string;
  key: boolean;
}

export interface RelationProgress {
  /** The largest `_offset` written so far, or 0. */
  lastOffset: number;
  /** The largest time among its rows. */
  streamTime: number | null;
  /** Windows that end at or before this time are final. */
  closedThrough: number | null;
  /** Rows that missed one or more of their windows, or null where the engine cannot count them. */
  late: number | null;
}

export const logName = (relation: string): string => `log.${quoteName(relation)}`;
export const stateName = (relation: string): string => `state.${quoteName(relation)}`;
/** Such a list for an aggregate, which the embedded engine keeps while a query reads that table. */
export const changesName = (relation: string): string => stateName(`${relation} changes`);

/** The columns that users see, with the times that the engine adds. */
export function visibleColumns({ kind, columns, window }: Relation): Column[] {
  const time = (name: string, key: boolean): Column => ({ name, type: 'BIGINT', key });
  if (kind === 'stream') return [...columns, time('ROWTIME', false)];
  return window ? [time('WINDOWSTART', true), time('WINDOWEND', false), ...columns] : columns;
}

/** Windows that end at or before this are final at a stream time. A session can grow until a whole gap has passed. */
export function lastFinalEnd(
  { sizeMs, graceMs, session }: NonNullable<Relation['window']>,
  streamTime: number,
): number {
  return streamTime - graceMs - (session ? sizeMs + 1 : 0);
}

/** Whether a stream's rows have the time of their post, which tells where to look for them. */
export function keepsPostTimes(relation: Relation, all: readonly Relation[], met = new Set<string>()): boolean {
  if (met.has(relation.name)) return true;
  met.add(relation.name);
  if (/\bJOIN\b|\bTIMESTAMP\s*=\s*'(?!`?CreatedAt`?')/i.test(relation.sql)) return false;
  return all.every((source) => !relation.sources.includes(source.name) || keepsPostTimes(source, all, met));
}

/** SQL for the network of a row `r` of the raw stream. Users may change that stream, so it may lack the column. */
export function networkSql({ columns }: Relation): string {
  const declared = columns.some(({ name }) => name === 'NETWORK') ? 'r."NETWORK"::VARCHAR, ' : '';
  return `coalesce(${declared}r._network, ${quoteText(DEFAULT_NETWORK)})`;
}

/**
 * SQL for whether a stream's row `r` came from the post `c`, which has a network, an id and a time. Where the row's
 * network is not known, its time tells it from another network's post with that id.
 */
export function isPostOf(stream: Relation, all: readonly Relation[]): string {
  if (stream.topic === RAW_TOPIC) return `c.id = r._post AND c.network = ${networkSql(stream)}`;
  return `c.id = r._post AND coalesce(c.network = r._network, ${keepsPostTimes(stream, all) ? 'c.time = r.ROWTIME' : 'true'})`;
}

/** Makes a relation known to readers, or replaces its definition. `log.NAME` must exist. */
export async function registerRelation(transaction: Session, relation: Relation): Promise<void> {
  const { name } = relation;
  const columns = visibleColumns(relation).map((column) => quoteName(column.name));
  const [key, definition] = [quoteText(name), quoteText(JSON.stringify(relation))];
  const isNew = `HAVING count(*) FILTER (name = ${key}) = 0`;
  transaction.hasRedefined = true;
  // A name that was dropped keeps its offset, so that a sink's saved position stays behind the new rows.
  await transaction.run(`
    CREATE OR REPLACE VIEW main.${quoteName(name)} AS SELECT ${columns} FROM ${logName(name)};
    UPDATE warble.relations SET definition = ${definition} WHERE name = ${key};
    INSERT INTO warble.relations SELECT ${key}, coalesce(max(ordinal), 0) + 1, ${definition} FROM warble.relations ${isNew};
    INSERT INTO warble.progress (name, last_offset) SELECT ${key}, 0 FROM warble.progress ${isNew}`);
}

export async function unregisterRelation(transaction: Session, name: string): Promise<void> {
  transaction.hasRedefined = true;
  await transaction.run(`DROP VIEW IF EXISTS main.${quoteName(name)}`);
  await transaction.run('DELETE FROM warble.relations WHERE name = $1', [name]);
  await transaction.run(
    'UPDATE warble.progress SET stream_time = NULL, closed_through = NULL, late = NULL WHERE name = $1',
    [name],
  );
}

/** In order of creation. */
export async function listRelations(session: Session): Promise<(Relation & RelationProgress)[]> {
  const rows = await session.rows<{ definition: string } & RelationProgress>(
    `SELECT definition, last_offset AS lastOffset, stream_time AS streamTime, closed_through AS closedThrough, late
     FROM warble.relations JOIN warble.progress USING (name) ORDER BY ordinal`,
  );
  return rows.map(({ definition, ...progress }) => ({ ...JSON.parse(definition), ...progress }));
}

/** The engine calls this in the transaction that writes the rows. */
export async function saveProgress(transaction: Session, byName: ReadonlyMap<string, RelationProgress>): Promise<void> {
  if (byName.size === 0) return;
  const rows = [...byName].map(([name, { lastOffset, streamTime, closedThrough, late }]) => {
    const numbers = [lastOffset, streamTime, closedThrough, late].map((value) => `CAST(${value} AS BIGINT)`);
    return `(${quoteText(name)}, ${numbers.join(', ')})`;
  });
  transaction.defer(`
    UPDATE warble.progress SET last_offset = p.o, stream_time = p.t, closed_through = p.c, late = p.l
    FROM (VALUES ${rows.join(', ')}) p(name, o, t, c, l) WHERE progress.name = p.name`);
}
