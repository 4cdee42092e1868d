import {
  type DuckDBConnection,
  DuckDBDecimalValue,
  type DuckDBValueConverter,
  JsonDuckDBValueConverter,
} from '@duckdb/node-api';
import type { Row, Value } from '../common/json.js';

export type Parameter = string | number | bigint | boolean | null;
export type Parameters = readonly Parameter[] | Readonly<Record<string, Parameter>>;

/** One connection to the store, inside a transaction. */
export class Session {
  constructor(readonly connection: DuckDBConnection) {}

  /** Resolves to the number of rows changed. */
  async run(sql: string, parameters?: Parameters): Promise<number> {
    return (await this.connection.run(sql, parameters && bindable(parameters))).rowsChanged;
  }

  /** `Result` is the caller's word for what its SQL selects. Integers are numbers wherever that is exact. */
  async rows<Result = Row>(sql: string, parameters?: Parameters): Promise<Result[]> {
    const reader = await this.connection.runAndReadAll(sql, parameters && bindable(parameters));
    return reader.convertRowObjects(toValue) as Result[];
  }
}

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
