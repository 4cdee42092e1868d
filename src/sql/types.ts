import { quoteName } from '../common/sql-text.js';
import { invalid, unsupported } from './errors.js';

/** `NULL` and `UNIT` are the types of the literals `NULL` and `SECONDS`. No column has them. */
const DUCKDB_TYPES = {
  BOOLEAN: 'BOOLEAN',
  INTEGER: 'INTEGER',
  BIGINT: 'BIGINT',
  DOUBLE: 'DOUBLE',
  STRING: 'VARCHAR',
  BYTES: 'BLOB',
  DATE: 'DATE',
  TIME: 'TIME',
  TIMESTAMP: 'TIMESTAMP',
  NULL: 'INTEGER',
  UNIT: 'BIGINT',
} as const;

export type SimpleKind = keyof typeof DUCKDB_TYPES;
export type DecimalType = { kind: 'DECIMAL'; precision: number; scale: number };
export type SqlType =
  | { kind: SimpleKind }
  | DecimalType
  | { kind: 'ARRAY'; item: SqlType }
  | { kind: 'MAP'; key: SqlType; value: SqlType }
  | { kind: 'STRUCT'; fields: Field[] };

export interface Field {
  name: string;
  type: SqlType;
}

export const BOOLEAN: SqlType = { kind: 'BOOLEAN' };
export const INTEGER: SqlType = { kind: 'INTEGER' };
export const BIGINT: SqlType = { kind: 'BIGINT' };
export const DOUBLE: SqlType = { kind: 'DOUBLE' };
export const STRING: SqlType = { kind: 'STRING' };
export const BYTES: SqlType = { kind: 'BYTES' };
export const DATE: SqlType = { kind: 'DATE' };
export const TIME: SqlType = { kind: 'TIME' };
export const TIMESTAMP: SqlType = { kind: 'TIMESTAMP' };
export const NULL: SqlType = { kind: 'NULL' };

export const arrayOf = (item: SqlType): SqlType => ({ kind: 'ARRAY', item });
export const mapOf = (key: SqlType, value: SqlType): SqlType => ({ kind: 'MAP', key, value });

export function decimalOf(precision: number, scale: number): DecimalType {
  if (precision < 1 || scale < 0 || scale > precision) invalid(`DECIMAL(${precision}, ${scale}) is not a type.`);
  if (precision > 38) unsupported(`a DECIMAL of ${precision} digits (the most is 38)`);
  return { kind: 'DECIMAL', precision, scale };
}

export function structOf(fields: Field[]): SqlType {
  if (fields.length === 0) unsupported('a STRUCT with no fields');
  checkNames(fields.map(({ name }) => name));
  return { kind: 'STRUCT', fields };
}

/** DuckDB ignores letter case in names, even quoted ones. */
export function checkNames(names: readonly string[]): void {
  const seen = new Map<string, string>();
  for (const name of names) {
    const earlier = seen.get(name.toLowerCase());
    if (earlier === name) invalid(`The name ${name} is used twice.`);
    if (earlier !== undefined) unsupported(`names that differ only in letter case (${earlier} and ${name})`);
    seen.set(name.toLowerCase(), name);
  }
}

/** From narrowest to widest. Each converts implicitly to those after it. */
const NUMBERS = ['INTEGER', 'BIGINT', 'DECIMAL', 'DOUBLE'];
export const numberRank = (kind: string): number => NUMBERS.indexOf(kind);
export const isNumber = ({ kind }: SqlType): boolean => NUMBERS.includes(kind);
export const isTemporal = ({ kind }: SqlType): boolean => kind === 'DATE' || kind === 'TIME' || kind === 'TIMESTAMP';
export const isNested = ({ kind }: SqlType): boolean => kind === 'ARRAY' || kind === 'MAP' || kind === 'STRUCT';
export const sameType = (a: SqlType, b: SqlType): boolean => typeName(a) === typeName(b);

/** The DECIMAL that holds every value of a whole or decimal type. */
export function asDecimal(type: SqlType): DecimalType {
  return type.kind === 'DECIMAL' ? type : decimalOf(type.kind === 'INTEGER' ? 10 : 19, 0);
}

export function widerNumber(a: SqlType, b: SqlType): SqlType {
  const wider = numberRank(a.kind) > numberRank(b.kind) ? a : b;
  if (wider.kind !== 'DECIMAL') return wider;
  const [left, right] = [asDecimal(a), asDecimal(b)];
  const scale = Math.max(left.scale, right.scale);
  return decimalOf(Math.max(left.precision - left.scale, right.precision - right.scale) + scale, scale);
}

/** A type and all the types inside it. */
export function typesWithin(type: SqlType): SqlType[] {
  if (type.kind === 'ARRAY') return [type, ...typesWithin(type.item)];
  if (type.kind === 'MAP') return [type, ...typesWithin(type.key), ...typesWithin(type.value)];
  return type.kind === 'STRUCT' ? [type, ...type.fields.flatMap((field) => typesWithin(field.type))] : [type];
}

/** As ksqlDB spells it. */
export function typeName(type: SqlType): string {
  switch (type.kind) {
    case 'DECIMAL':
      return `DECIMAL(${type.precision}, ${type.scale})`;
    case 'ARRAY':
      return `ARRAY<${typeName(type.item)}>`;
    case 'MAP':
      return `MAP<${typeName(type.key)}, ${typeName(type.value)}>`;
    case 'STRUCT':
      return `STRUCT<${type.fields.map((field) => `\`${field.name}\` ${typeName(field.type)}`).join(', ')}>`;
    default:
      return type.kind;
  }
}

export function duckType(type: SqlType, bytesAs = 'BLOB'): string {
  const inner = (part: SqlType): string => duckType(part, bytesAs);
  switch (type.kind) {
    case 'DECIMAL':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'ARRAY':
      return `${inner(type.item)}[]`;
    case 'MAP':
      return `MAP(${inner(type.key)}, ${inner(type.value)})`;
    case 'STRUCT':
      return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${inner(field.type)}`).join(', ')})`;
    case 'BYTES':
      return bytesAs;
    default:
      return DUCKDB_TYPES[type.kind];
  }
}
