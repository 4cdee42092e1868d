import { isObject, type Row, type Value } from '../../common/json.js';
import { quoteName } from '../../common/sql-text.js';
import { DAY } from '../../common/time.js';
import { parseJson, quoteLongIntegers } from '../../formats/json-text.js';
import type { KafkaRecord } from '../../kafka/driver.js';
import type { Field, FieldType, Source } from './catalog.js';

/** A windowed key ends with its window's start, and before that a session's has its end. */
const TIME_BYTES = 8;
const DUCKDB_TYPES: Record<string, string> = { STRING: 'VARCHAR', BYTES: 'BLOB' };

export function duckdbType({ type, fields, memberSchema, parameters }: FieldType): string {
  if (fields)
    return `STRUCT(${fields.map(({ name, schema }) => `${quoteName(name)} ${duckdbType(schema)}`).join(', ')})`;
  if (memberSchema)
    return type === 'MAP' ? `MAP(VARCHAR, ${duckdbType(memberSchema)})` : `${duckdbType(memberSchema)}[]`;
  return type === 'DECIMAL' ? `DECIMAL(${parameters?.precision}, ${parameters?.scale})` : (DUCKDB_TYPES[type] ?? type);
}

export const isKey = ({ type }: Field): boolean => type === 'KEY';

/** Why Warble cannot read a source's records, if it cannot. */
export function whyUnreadable({
  type,
  keyFormat,
  valueFormat,
  windowType,
  window,
  fields,
}: Source): string | undefined {
  if (valueFormat !== 'JSON') return `its values are ${valueFormat}, not JSON`;
  if (fields.some(isKey) && !['KAFKA', 'JSON'].includes(keyFormat))
    return `its keys are ${keyFormat}, not KAFKA or JSON`;
  if (windowType && (!window || type === 'STREAM')) return 'it has windowed keys but is not an aggregate';
  return undefined;
}

/** A stream's row, or undefined for a record that ksqlDB drops too: a null, a wrong type, or a bad time. */
export function decodeStreamRecord(source: Source, record: KafkaRecord): (Row & { ROWTIME: number }) | undefined {
  try {
    const row = decodeValue(source, record.value);
    if (!row) return undefined;
    // A query stamps its records with their ROWTIME.
    const stamp = source.writers.length === 0 && source.fields.find(({ name }) => name === source.timestamp);
    const time = stamp && stamp.schema.type === 'BIGINT' ? row[stamp.name] : record.time;
    if (typeof time !== 'number' || time < 0) return undefined;
    return Object.assign(row, decodeKey(source, record.key), { ROWTIME: time });
  } catch {
    return undefined;
  }
}

/** A table's row, which has only its key when it is deleted. Undefined for a record that cannot be read. */
export function decodeTableRecord(
  source: Source,
  { key, value }: KafkaRecord,
): { row: Row; deleted: boolean } | undefined {
  if (!key) return undefined;
  try {
    const { window } = source;
    const keyLength = key.length - (window ? TIME_BYTES : 0) - (window?.session ? TIME_BYTES : 0);
    const row = { ...decodeValue(source, value), ...decodeKey(source, key.subarray(0, keyLength)) };
    if (window) {
      row.WINDOWSTART = Number(key.readBigInt64BE(key.length - TIME_BYTES));
      row.WINDOWEND = window.session ? Number(key.readBigInt64BE(keyLength)) : row.WINDOWSTART + window.sizeMs;
    }
    return { row, deleted: value === null };
  } catch {
    return undefined;
  }
}

/** Looking takes a fraction of the time that replacing does, and few records have such a number. */
const LONG_NUMBER = /:\s*\d{16}/;
const parseExactly = (json: string): unknown => parseJson(LONG_NUMBER.test(json) ? quoteLongIntegers(json) : json);

/** Works something out once for each source or list of fields, and not for each record. */
function remembered<Key extends object, Result>(make: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    const result = results.get(key) ?? make(key);
    if (!results.has(key)) results.set(key, result);
    return result;
  };
}

const layoutOf = remembered((source: Source) => ({
  keys: source.fields.filter(isKey),
  values: source.fields.filter((field) => !field.type),
  isBare: hasBareValues(source),
}));

export const hasBareValues = ({ fields, statement }: Source): boolean =>
  fields.filter((field) => !field.type).length === 1 && /WRAP_SINGLE_VALUE\s*=\s*'?false/i.test(statement);

function decodeValue(source: Source, bytes: Buffer | null): Row | undefined {
  const json = bytes && parseExactly(bytes.toString());
  if (json === null) return undefined;
  const { values, isBare } = layoutOf(source);
  return toStruct(values, isBare ? { [values[0]?.name ?? '']: json } : json);
}

function decodeKey(source: Source, bytes: Buffer | null): Row {
  const { keys } = layoutOf(source);
  const [first] = keys;
  if (!first || !bytes) return toStruct(keys, {});
  if (source.keyFormat === 'KAFKA') return { [first.name]: readKafkaKey(first.schema.type, bytes) };
  return toStruct(keys, parseExactly(keys.length === 1 ? `{${JSON.stringify(first.name)}:${bytes}}` : `${bytes}`));
}

function readKafkaKey(type: string, bytes: Buffer): Value {
  if (type === 'STRING') return bytes.toString();
  if (type === 'BYTES') return toBlob(bytes);
  if (bytes.length !== (type === 'INTEGER' ? 4 : 8)) throw new TypeError(`Not a key of type ${type}.`);
  if (type === 'DOUBLE') return coerce({ type }, bytes.readDoubleBE());
  return coerce({ type }, String(type === 'INTEGER' ? bytes.readInt32BE() : bytes.readBigInt64BE()));
}

/** A producer spells a field in one way, so this is reached only if its names are data. */
const MOST_SPELLINGS = 1000;

const readerOf = remembered((fields: readonly Field[]) => ({
  empty: Object.fromEntries(fields.map(({ name }) => [name, null])),
  bySpelling: new Map<string, Field[]>(),
}));

/** A field with the exact name wins over one in another letter case, and of several of those the last does. */
function toStruct(fields: readonly Field[], json: unknown): Row {
  if (!isObject(json)) throw new TypeError('Not an object.');
  const { empty, bySpelling } = readerOf(fields);
  const row: Row = { ...empty };
  for (const spelling in json) {
    let named = bySpelling.get(spelling);
    if (!named) {
      named = fields.filter(({ name }) => name === spelling || name === spelling.toUpperCase());
      if (bySpelling.size < MOST_SPELLINGS) bySpelling.set(spelling, named);
    }
    for (const { name, schema } of named)
      if (name === spelling || !Object.hasOwn(json, name)) row[name] = coerce(schema, json[spelling]);
  }
  return row;
}

/** Converts as ksqlDB's JSON reader does, and throws where it does. The result is what DuckDB reads from JSON. */
function coerce({ type, fields, memberSchema }: FieldType, json: unknown): Value {
  if (json === null || json === undefined) return null;
  if (fields) return toStruct(fields, json);
  if (type === 'STRING') return typeof json === 'object' ? JSON.stringify(json) : String(json);
  if (
    typeof json === 'number' &&
    (type === 'BIGINT' ? Number.isSafeInteger(json) : (json | 0) === json && type === 'INTEGER')
  )
    return json;
  if (type === 'BOOLEAN' && typeof json === 'boolean') return json;
  if (type === 'ARRAY' && memberSchema && Array.isArray(json)) return json.map((item) => coerce(memberSchema, item));
  if (type === 'MAP' && memberSchema && isObject(json)) {
    return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, coerce(memberSchema, item)]));
  }
  if (type === 'BYTES' && typeof json === 'string') return toBlob(Buffer.from(json, 'base64'));
  if (typeof json === 'number' || typeof json === 'string') return toNumeric(type, json);
  throw new TypeError(`Not of type ${type}.`);
}

function toNumeric(type: string, json: number | string): Value {
  const number = typeof json === 'string' && json.trim() === '' ? Number.NaN : Number(json);
  if (type === 'DOUBLE' && /^(NaN|-?Infinity)$/.test(String(json))) return String(json);
  if (!Number.isFinite(number)) throw new TypeError('Not a number.');
  switch (type) {
    case 'DOUBLE':
      return number;
    case 'DECIMAL':
      return json;
    case 'INTEGER':
    case 'BIGINT': {
      const whole = typeof json === 'string' ? BigInt(json) : BigInt(Math.trunc(json));
      const wrapped = BigInt.asIntN(type === 'INTEGER' ? 32 : 64, whole);
      return Number.isSafeInteger(Number(wrapped)) ? Number(wrapped) : wrapped;
    }
    case 'TIMESTAMP':
      return new Date(number).toISOString();
    case 'DATE':
      return new Date(number * DAY).toISOString().slice(0, -14);
    case 'TIME':
      return new Date(number).toISOString().slice(-13, -1);
    default:
      throw new TypeError(`Not of type ${type}.`);
  }
}

const toBlob = (bytes: Buffer): string => bytes.toString('hex').replace(/../g, '\\x$&');
