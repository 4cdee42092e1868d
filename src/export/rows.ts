import {
  DuckDBDecimalValue,
  DuckDBIntervalValue,
  type DuckDBResult,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  type DuckDBValueConverter,
  ResultReturnType,
} from '@duckdb/node-api';
import { toJson, type Value } from '../common/json.js';
import { quoteText } from '../common/sql-text.js';
import { bindable, type Parameters, type Session, toValue } from '../store/session.js';

/** One SELECT, and an open transaction to run it in. */
export interface Selection {
  session: Session;
  sql: string;
  parameters?: Parameters;
  /** A folder that the session may write to. */
  scratchFolder: string;
}

export interface ResultColumn {
  name: string;
  /** A DuckDB type. */
  type: string;
}

export interface RowStream {
  columns: ResultColumn[];
  /** Never an empty one. */
  chunks: AsyncIterable<Value[][]>;
}

/** Lets a whole statement, with any semicolon or comment at its end, stand where a table can. */
export function asTable({ sql, parameters }: Pick<Selection, 'sql' | 'parameters'>): string {
  // Parameters do not reach inside query(), but only Warble's own SQL has them.
  return parameters ? `(${sql}\n)` : `query(${quoteText(sql)})`;
}

export function describeColumns(selection: Selection): Promise<ResultColumn[]> {
  return selection.session.rows<ResultColumn>(
    `SELECT column_name AS name, column_type AS type FROM (DESCRIBE FROM ${asTable(selection)})`,
    selection.parameters,
  );
}

export async function streamRows(selection: Selection): Promise<RowStream> {
  const { session, sql, parameters } = selection;
  const result = await session.connection.stream(sql, parameters && bindable(parameters));
  const columns = result
    .deduplicatedColumnNames()
    .map((name, index) => ({ name, type: result.columnType(index).toString() }));
  return { columns, chunks: readChunks(result, selection) };
}

async function* readChunks(result: DuckDBResult, selection: Selection): AsyncGenerator<Value[][]> {
  const { session, parameters } = selection;
  for await (const chunk of result) yield chunk.convertRows(toResultValue);
  if (result.returnType !== ResultReturnType.INVALID) return;
  // The driver ends a stream that failed as if it were whole, and keeps the cause to itself. A second run shows it.
  await session.run('ROLLBACK; BEGIN TRANSACTION READ ONLY');
  await session.run(`SELECT max(hash(COLUMNS(*))) FROM ${asTable(selection)}`, parameters);
  throw new Error('The query failed before its last row.');
}

/** Runs `work`, and makes whatever it asks of the session fail once `signal` has aborted. */
export async function interruptibly<T>(
  session: Session,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  let repeater: NodeJS.Timeout | undefined;
  // One interrupt is lost if it falls between two statements.
  const interrupt = (): void => {
    repeater = setInterval(() => session.connection.interrupt(), 10);
  };
  signal?.addEventListener('abort', interrupt);
  try {
    return await work();
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', interrupt);
    clearInterval(repeater);
  }
}

const toResultValue: DuckDBValueConverter<Value> = (value, type, converter) => {
  if (value === null || typeof value !== 'object') return toValue(value, type, converter);
  if (value instanceof DuckDBDecimalValue) {
    const unit = 10n ** BigInt(value.scale);
    return value.value % unit === 0n ? toValue(value.value / unit, type, converter) : Number(value.toString());
  }
  if (value instanceof DuckDBIntervalValue) return value.toString();
  // The driver would print this machine's time zone.
  if (value instanceof DuckDBTimestampTZValue && value.isFinite) return `${new DuckDBTimestampValue(value.micros)}+00`;
  return toValue(value, type, converter);
};

/** A value as the text of one cell. Lists and structs become JSON. */
export function cellText(value: Value): string {
  if (value === null) return '';
  return typeof value === 'object' ? toJson(value) : String(value);
}
