import {
  type DuckDBConnection,
  type DuckDBDataChunk,
  DuckDBDecimalValue,
  type DuckDBMaterializedResult,
  type DuckDBValueConverter,
  JsonDuckDBValueConverter,
} from '@duckdb/node-api';
import type { Row, Value } from '../common/json.js';

export type Parameter = string | number | bigint | boolean | null;
export type Parameters = readonly Parameter[] | Readonly<Record<string, Parameter>>;

/** One connection to the store, inside a transaction. */
export class Session {
  /** Whether the transaction has made, changed or dropped a relation. */
  hasRedefined = false;
  private readonly deferred: string[] = [];

  /** `connection` is for what these methods cannot do. It knows nothing of deferred statements. */
  constructor(readonly connection: DuckDBConnection) {}

  /** Resolves to the number of rows changed. */
  async run(sql: string, parameters?: Parameters): Promise<number> {
    return (await this.send(sql, parameters)).rowsChanged;
  }

  /** `Result` is the caller's word for what its SQL selects. Integers are numbers wherever that is exact. */
  async rows<Result = Row>(sql: string, parameters?: Parameters): Promise<Result[]> {
    const result = await this.send(sql, parameters);
    const names = result.deduplicatedColumnNames();
    return chunksOf(result).flatMap((chunk) =>
      chunk.convertRows(toValue).map((values) => {
        const row: Row = {};
        for (const [index, name] of names.entries()) row[name] = values[index] ?? null;
        return row as Result;
      }),
    );
  }

  async chunks(sql: string, parameters?: Parameters): Promise<DuckDBDataChunk[]> {
    return chunksOf(await this.send(sql, parameters));
  }

  /** Sends a statement that gives no rows together with the next, which reports its error. */
  defer(sql: string): void {
    this.deferred.push(sql);
  }

  async rollBack(): Promise<void> {
    this.deferred.length = 0;
    // A failed commit has rolled back already.
    await this.connection.run('ROLLBACK').catch(() => undefined);
  }

  private async send(sql: string, parameters?: Parameters): Promise<DuckDBMaterializedResult> {
    const earlier = this.deferred.splice(0);
    if (!parameters) return this.connection.run([...earlier, sql].join(';\n'));
    if (earlier.length > 0) await this.connection.run(earlier.join(';\n'));
    return this.connection.run(sql, bindable(parameters));
  }
}

/** The rows are in memory already, so asking for them one chunk at a time would only add trips to another thread. */
const chunksOf = (result: DuckDBMaterializedResult): DuckDBDataChunk[] =>
  Array.from({ length: result.chunkCount }, (_, index) => result.getChunk(index));

/** Turns DuckDB's values into plain ones. Dates, times and blobs become text. */
export const toValue: DuckDBValueConverter<Value> = (value, type, converter) => {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBDecimalValue) return value.toDouble();
  return (JsonDuckDBValueConverter as DuckDBValueConverter<Value>)(value, type, converter);
};

export function bindable(parameters: Parameters): Parameter[] | Record<string, Parameter> {
  // The driver binds whole numbers as 32-bit integers, which epoch times overflow.
  const widen = (value: Parameter): Parameter =>
    typeof value === 'number' && Number.isSafeInteger(value) && Math.abs(value) >= 2 ** 31 ? BigInt(value) : value;
  if (Array.isArray(parameters)) return parameters.map(widen);
  return Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, widen(value)]));
}
