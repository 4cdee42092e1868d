import {
  DuckDBBlobValue,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampValue,
  DuckDBTimeValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import { type Entity, type Format, keysOf, valuesOf } from '../../../sql/plan/entities.js';
import type { Column } from '../../../sql/syntax/ast.js';
import { NULL, type SqlType } from '../../../sql/types.js';
import type { TextRecord } from './decode.js';
import { joinDelimited } from './delimited.js';
import { type ExactJson, JsonNumber, writeExactJson } from './exact-json.js';
import { doubleText, plainText } from './numbers.js';

export type StoredRow = Record<string, DuckDBValue>;

/** The record that ksqlDB would write for a row of `log.NAME`. */
export function encodeRow(row: StoredRow, entity: Entity): TextRecord {
  const keys = keysOf(entity);
  return {
    key: keys.length === 0 ? null : encodePart(row, keys, entity.keyFormat),
    value: row._empty ? null : encodePart(row, valuesOf(entity), entity.valueFormat),
    time: Number(row.ROWTIME ?? row._time),
  };
}

function encodePart(row: StoredRow, columns: readonly Column[], format: Format): string | null {
  const fields = columns.map(({ name, type }) => [name, toExactJson(row[name] ?? null, type)] as const);
  const texts = fields.map(([, field]) =>
    field === null || typeof field === 'string' ? field : writeExactJson(field),
  );
  const lone = fields[0]?.[1] ?? null;
  if (format.name === 'KAFKA' || (format.unwrapped && lone === null)) return texts[0] ?? null;
  if (format.name === 'DELIMITED') return joinDelimited(texts, format.delimiter);
  return writeExactJson(format.unwrapped ? lone : new Map(fields));
}

function toExactJson(value: DuckDBValue, type: SqlType): ExactJson {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && type.kind === 'DOUBLE')
    return Number.isFinite(value) ? new JsonNumber(doubleText(value)) : String(value);
  if (value instanceof DuckDBDecimalValue)
    return new JsonNumber(plainText({ digits: value.value, scale: value.scale }));
  if (value instanceof DuckDBTimestampValue || value instanceof DuckDBTimeValue)
    return new JsonNumber(String(value.micros / 1000n));
  if (value instanceof DuckDBDateValue) return new JsonNumber(String(value.days));
  if (value instanceof DuckDBBlobValue) return Buffer.from(value.bytes).toString('base64');
  if (value instanceof DuckDBListValue)
    return value.items.map((item) => toExactJson(item, type.kind === 'ARRAY' ? type.item : NULL));
  if (value instanceof DuckDBMapValue && type.kind === 'MAP') {
    return new Map(value.entries.map((entry) => [String(entry.key), toExactJson(entry.value, type.value)]));
  }
  if (value instanceof DuckDBStructValue && type.kind === 'STRUCT') {
    return new Map(
      type.fields.map((field) => [field.name, toExactJson(value.entries[field.name] ?? null, field.type)]),
    );
  }
  return new JsonNumber(String(value));
}
