// A feed's fields and values as BigQuery has them.
import { isObject, toJson, type Value } from '../../common/json.js';
import { hasDate } from '../dates.js';
import { type Feed, type Field, type FieldType, fieldsWithIds } from '../sink.js';

/** When a row was sent, which tells the newest of the rows that share an id. */
export const SENT_FIELD = 'warble_sent';

export interface Column {
  name: string;
  type: string;
  mode?: string;
  fields?: Column[];
  defaultValueExpression?: string;
}

const TYPES = {
  text: 'STRING',
  boolean: 'BOOLEAN',
  integer: 'INTEGER',
  bigint: 'INTEGER',
  double: 'FLOAT',
  timestamp: 'TIMESTAMP',
  date: 'DATE',
  time: 'TIME',
  bytes: 'BYTES',
  decimal: 'NUMERIC',
  struct: 'RECORD',
  // A map, or a list inside a list, is JSON text.
  map: 'STRING',
  list: 'STRING',
};

/** The other types that hold the same values. */
const ALSO_FITS: Record<string, string[]> = {
  BOOLEAN: ['BOOL'],
  INTEGER: ['INT64', 'NUMERIC', 'BIGNUMERIC', 'FLOAT', 'FLOAT64'],
  FLOAT: ['FLOAT64'],
  NUMERIC: ['BIGNUMERIC'],
  RECORD: ['STRUCT'],
};

const columnName = (name: string): string => name.replace(/\W/g, '_').replace(/^\d/, '_$&');

export const fieldsOf = (feed: Feed): Field[] => [
  ...fieldsWithIds(feed),
  { name: SENT_FIELD, type: { kind: 'timestamp' } },
];

export function toColumn({ name, type }: Field): Column {
  const single = type.kind === 'list' ? type.item : type;
  const isWide = single.kind === 'decimal' && (single.scale > 9 || single.precision - single.scale > 29);
  return {
    name: columnName(name),
    type: isWide ? 'BIGNUMERIC' : TYPES[single.kind],
    mode: type.kind === 'list' ? 'REPEATED' : 'NULLABLE',
    ...(single.kind === 'struct' && { fields: single.fields.map(toColumn) }),
  };
}

export const findColumn = (columns: readonly Column[], name: string): Column | undefined =>
  columns.find((column) => column.name.toLowerCase() === name.toLowerCase());

/** Why the columns that a table has cannot take the wanted ones. A missing one is no conflict. */
export function findConflicts(wanted: readonly Column[], existing: readonly Column[]): string[] {
  const describe = ({ type, mode }: Column): string => (mode === 'REPEATED' ? `a list of ${type}` : type);
  return existing.flatMap((column) => {
    const ours = findColumn(wanted, column.name);
    if (!ours)
      return column.mode === 'REQUIRED' && !column.defaultValueExpression ? [`it requires ${column.name}`] : [];
    const fits = column.type === ours.type || ALSO_FITS[ours.type]?.includes(column.type);
    if (!fits || (column.mode === 'REPEATED') !== (ours.mode === 'REPEATED')) {
      return [`${column.name} is ${describe(column)}, not ${describe(ours)}`];
    }
    return findConflicts(ours.fields ?? [], column.fields ?? []);
  });
}

/** The existing columns, and after them the wanted ones that they lack. */
export function mergeColumns(wanted: readonly Column[], existing: readonly Column[]): Column[] {
  const kept = existing.map((column) => {
    const inner = findColumn(wanted, column.name)?.fields;
    return inner ? { ...column, fields: mergeColumns(inner, column.fields ?? []) } : column;
  });
  return [...kept, ...wanted.filter(({ name }) => !findColumn(existing, name))];
}

export function toRecord(values: Readonly<Record<string, unknown>>, fields: readonly Field[]): object {
  const record: Record<string, unknown> = {};
  for (const { name, type } of fields) {
    const value = (values[name] ?? null) as Value;
    if (value === null) continue;
    // A list cannot hold a null.
    record[columnName(name)] =
      type.kind === 'list' && Array.isArray(value)
        ? value.filter((item) => item !== null).map((item) => toCell(item, type.item))
        : toCell(value, type);
  }
  return record;
}

function toCell(value: Value, type: FieldType): unknown {
  if (type.kind === 'struct' && isObject(value)) return toRecord(value, type.fields);
  if (typeof value === 'object') return toJson(value);
  if (type.kind === 'timestamp') return hasDate(Number(value)) ? new Date(Number(value)).toISOString() : null;
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}
