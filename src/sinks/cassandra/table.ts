// How a feed is laid out in Cassandra.
import { createHash } from 'node:crypto';
import { toJson, type Value } from '../../common/json.js';
import { quoteName } from '../../common/sql-text.js';
import { MINUTE } from '../../common/time.js';
import { type Feed, type FieldType, ID_FIELD, POST_FIELD, type SinkRow } from '../sink.js';

const SHARDS = 16;

const TYPES = {
  text: 'text',
  boolean: 'boolean',
  integer: 'int',
  bigint: 'bigint',
  double: 'double',
  decimal: 'decimal',
  timestamp: 'timestamp',
  date: 'date',
  time: 'time',
  bytes: 'blob',
  // These are JSON text, which needs no types of its own and may hold nulls.
  list: 'text',
  map: 'text',
  struct: 'text',
};

export interface Layout {
  /** The type of each column, in the order of `valuesOf`. */
  columns: Map<string, string>;
  partitionKey: string[];
  clustering: string[];
}

/** A partition holds a sixteenth of one minute. In a table without windows, each row has its own. */
export function layoutOf({ kind, fields }: Feed): Layout {
  const partition = kind === 'table' ? { [ID_FIELD]: 'text' } : { warble_minute: 'timestamp', warble_shard: 'int' };
  const clustering = { stream: [POST_FIELD, ID_FIELD], 'windowed table': [ID_FIELD], table: [] }[kind];
  const columns = new Map<string, string>(Object.entries(partition));
  for (const name of clustering) columns.set(name, 'text');
  for (const { name, type } of fields) columns.set(name, TYPES[type.kind]);
  return { columns, partitionKey: Object.keys(partition), clustering };
}

export const nameList = (names: Iterable<string>): string => [...names].map(quoteName).join(', ');

export function createTable(table: string, { columns, partitionKey, clustering }: Layout): string {
  const definitions = [...columns].map(([name, type]) => `${quoteName(name)} ${type}`);
  const key = [`(${nameList(partitionKey)})`, ...clustering.map(quoteName)];
  return `CREATE TABLE IF NOT EXISTS ${table} (${definitions.join(', ')}, PRIMARY KEY (${key.join(', ')}))`;
}

/** All of a post's rows are in one partition, which a deletion can work out. */
export function partitionOf(time: number, id: string): [number, number] {
  return [Math.floor(time / MINUTE) * MINUTE, createHash('md5').update(id).digest().readUInt8() % SHARDS];
}

export function valuesOf({ kind, fields }: Feed, { id, post, time, values }: SinkRow): unknown[] {
  const partition = time === null ? [] : partitionOf(time, post ?? id);
  const key = kind === 'stream' ? [...partition, post ?? '', id] : [...partition, id];
  return [...key, ...fields.map(({ name, type }) => toCell(values[name] ?? null, type))];
}

function toCell(value: Value, { kind }: FieldType): unknown {
  if (value === null) return null;
  if (typeof value === 'object') return toJson(value);
  if (kind === 'bytes') return Buffer.from(String(value), 'base64');
  if (kind === 'timestamp') return Number(value);
  return kind === 'bigint' ? String(value) : value;
}
