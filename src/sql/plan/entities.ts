import type { Column, RelationKind, Window } from '../syntax/ast.js';
import { type Operator, operatorsOf } from './operators.js';

export interface Format {
  name: 'JSON' | 'DELIMITED' | 'KAFKA' | 'NONE';
  delimiter: string;
  /** A lone JSON column is written bare, rather than as an object's field. */
  unwrapped: boolean;
}

interface Common {
  name: string;
  topic: string;
  /** Its topic's, where a statement says. They matter only to which joins ksqlDB accepts. */
  partitions: number | undefined;
  columns: Column[];
  keyFormat: Format;
  valueFormat: Format;
  /** The statements that define it. */
  sql: string;
}

/**
 * Besides its own columns and `ROWTIME`, each row of a stream has:
 * - `_offset`, its place in the stream, and `_post` and `_network`, the id and network of the record that it came from;
 * - `_origin`, that record's place among all published records, which orders rows across streams;
 * - `_empty`, true if that record had a key and no value.
 */
export interface Stream extends Common {
  kind: 'stream';
  /** Its rows are the changes of a table, in which an `_empty` one deletes its key. Users see that table. */
  changelog: boolean;
  /** Whether it was declared over a topic, rather than made by a query. */
  declared: boolean;
  readOnly: boolean;
  /** Set once it has been dropped, and stays only to hold its topic's records. */
  dropped: boolean;
  /** SQL for a row's time from its columns, if the record's own time is not used. */
  time: string | undefined;
  writers: StreamQuery[];
}

export const ROW_COLUMNS = {
  ROWTIME: 'BIGINT',
  _offset: 'BIGINT',
  _post: 'VARCHAR',
  _network: 'VARCHAR',
  _origin: 'BIGINT',
  _empty: 'BOOLEAN',
};

/** What SQL calls the rows that it reads. */
export const INPUT = '_in';

export interface Query {
  /** What its FROM names first. */
  source: string;
  /** What gives its input, if that is not simply the rows of `source`: a join, or a table's changes. */
  operator?: Operator;
  /** The file and line of its statement. */
  place: string;
  /**
   * SQL that is true of a row for which the WHERE is null, rather than true, false or an error, if there can be one.
   * ksqlDB's query dies at such a row, and again at each retry.
   */
  stallsWhen: string | undefined;
}

export interface StreamQuery extends Query {
  /** `INSERT INTO` may be given one, by which `TERMINATE` stops it. */
  id?: string;
  inserts: boolean;
  /** SQL for the rows that come of `input`, in its order, with all but their `_offset`. */
  select(input: string): string;
}

/** Where a table's query stands when a batch starts. */
export interface TablePosition {
  lastOffset: number;
  /** The stream time against which rows are late, or undefined when it is known that none of the batch is. */
  clock: number | undefined;
}

/** An aggregate is kept as partial results, one for each batch, key and window, which readers merge. */
export interface Table extends Common, Query {
  kind: 'table';
  window: Window | undefined;
  /** SQL for the partial results of `input`. `_time` is the latest time among the rows of each. */
  partials(input: string, position: TablePosition): string;
  /** SQL for a partial result of each row of `input` by itself, with its `_origin` and with no window. */
  rowPartials(input: string, lastOffset: number): string;
  /** SQL for the table's row after each of the partial results in `rows`, as a changelog has it, given the `state` before. */
  changes(rows: string, state: string): string;
  /** Whether an aggregate keeps a list, which makes `changes` slow for a key with many rows. */
  keepsLists: boolean;
  /** Equal for two queries that differ only in their WHERE. */
  aggregation: string;
  /** SQL for the number of rows in `input` that miss a window. */
  late(input: string, position: TablePosition): string;
  /** SQL for one partial result in place of all that each key and window has in `state`. */
  merged(state: string): string;
  /** SQL for the table's rows. */
  view(state: string): string;
  /**
   * SQL for the rows that the table would have for `input` alone, which has an `_offset`. None of it is late, and of
   * hopping windows there are only those that lie end to end from `start`.
   */
  recount(input: string, start: number): string;
}

export type Entity = Stream | Table;

export const queriesOf = (entity: Entity): Query[] => (entity.kind === 'table' ? [entity] : entity.writers);
export const inputsOf = ({ source, operator }: Query): string[] =>
  operator ? operatorsOf(operator).flatMap((each) => (each.kind === 'read' ? [each.source] : [])) : [source];
export const sourcesOf = (entity: Entity): string[] => [...new Set(queriesOf(entity).flatMap(inputsOf))];
/** The ids of its stream-stream joins. */
export const streamJoinsOf = (entity: Entity): string[] =>
  queriesOf(entity)
    .flatMap(({ operator }) => (operator ? operatorsOf(operator) : []))
    .flatMap((operator) => (operator.kind === 'stream-join' ? [operator.id] : []));
/** What it is to users. */
export const relationKindOf = (entity: Entity): RelationKind =>
  entity.kind === 'table' || entity.changelog ? 'table' : 'stream';
export const keysOf = ({ columns }: { columns: Column[] }): Column[] => columns.filter(({ key }) => key);
export const valuesOf = ({ columns }: { columns: Column[] }): Column[] => columns.filter(({ key }) => !key);
