// Turns a relation's DuckDB types and values into the few plain ones that sinks know.
import {
  DuckDBBlobValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampValue,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBValue,
} from '@duckdb/node-api';
import type { Row, Value } from '../../common/json.js';
import { quoteName } from '../../common/sql-text.js';
import { logName, type Relation, visibleColumns } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Feed, Field, FieldType } from '../sink.js';

/** The SQL keeps these times as epoch milliseconds. */
const TIME_COLUMNS = new Set(['ROWTIME', 'WINDOWSTART', 'WINDOWEND', 'CREATEDAT', 'USER_CREAT_AT']);

const SIMPLE_TYPES = new Map<DuckDBTypeId, FieldType>([
  [DuckDBTypeId.BOOLEAN, { kind: 'boolean' }],
  [DuckDBTypeId.INTEGER, { kind: 'integer' }],
  [DuckDBTypeId.BIGINT, { kind: 'bigint' }],
  [DuckDBTypeId.DOUBLE, { kind: 'double' }],
  [DuckDBTypeId.TIMESTAMP, { kind: 'timestamp' }],
  [DuckDBTypeId.DATE, { kind: 'date' }],
  [DuckDBTypeId.TIME, { kind: 'time' }],
  [DuckDBTypeId.BLOB, { kind: 'bytes' }],
]);

/** ksqlDB puts a name in upper case unless it was quoted. */
export const plainName = (name: string): string => (name === name.toUpperCase() ? name.toLowerCase() : name);

export const columnList = (relation: Relation): string =>
  visibleColumns(relation)
    .map(({ name }) => quoteName(name))
    .join(', ');

export async function describeFeed(session: Session, relation: Relation): Promise<Feed> {
  const result = await session.connection.run(`SELECT ${columnList(relation)} FROM ${logName(relation.name)} LIMIT 0`);
  const fields = visibleColumns(relation).map(({ name, type }, index): Field => {
    const isTime = type === 'BIGINT' && TIME_COLUMNS.has(name);
    return { name: plainName(name), type: isTime ? { kind: 'timestamp' } : fieldType(result.columnType(index)) };
  });
  const kind = relation.kind === 'table' && relation.window ? 'windowed table' : relation.kind;
  return { name: plainName(relation.name), kind, topic: relation.topic, fields };
}

function fieldType(type: DuckDBType): FieldType {
  switch (type.typeId) {
    case DuckDBTypeId.DECIMAL:
      return { kind: 'decimal', precision: type.width, scale: type.scale };
    case DuckDBTypeId.LIST:
      return { kind: 'list', item: fieldType(type.valueType) };
    case DuckDBTypeId.MAP:
      return { kind: 'map', item: fieldType(type.valueType) };
    case DuckDBTypeId.STRUCT:
      return {
        kind: 'struct',
        fields: type.entryNames.map((name) => ({ name: plainName(name), type: fieldType(type.typeForEntry(name)) })),
      };
    default:
      return SIMPLE_TYPES.get(type.typeId) ?? { kind: 'text' };
  }
}

/** `values` are in the order of `fields`, and any after those are left out. */
export function toRow(values: readonly DuckDBValue[], fields: readonly Field[]): Row {
  const row: Row = {};
  for (const [index, { name, type }] of fields.entries()) row[name] = plainValue(values[index] ?? null, type);
  return row;
}

function plainValue(value: DuckDBValue, type: FieldType): Value {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBStructValue && type.kind === 'struct') {
    // An object lists names such as "1" first, so its order is not the struct's.
    const { entries } = value;
    const inOrder = type.fields.map(({ name }) => entries[name] ?? entries[name.toUpperCase()] ?? null);
    return toRow(inOrder, type.fields);
  }
  if (value instanceof DuckDBListValue && type.kind === 'list') {
    return value.items.map((item) => plainValue(item, type.item));
  }
  if (value instanceof DuckDBMapValue && type.kind === 'map') {
    return Object.fromEntries(value.entries.map((entry) => [String(entry.key), plainValue(entry.value, type.item)]));
  }
  if (value instanceof DuckDBTimestampValue) return Number(value.micros / 1000n);
  if (value instanceof DuckDBBlobValue) return Buffer.from(value.bytes).toString('base64');
  // A double holds 15 digits exactly, and a longer decimal stays text.
  if (value instanceof DuckDBDecimalValue && value.width <= 15) return Number(value.toString());
  return value.toString();
}
