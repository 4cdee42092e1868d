import type { Json } from '../../../common/json.js';
import { DAY } from '../../../common/time.js';
import { type DecimalType, type Field, type SqlType, typeName } from '../../../sql/types.js';
import { type ExactJson, JsonNumber, writeExactJson } from './exact-json.js';
import { decimalText, digitsAt, parseDecimal, plainText } from './numbers.js';

/**
 * Converts a JSON value to a type by ksqlDB's rules, and spells it so that DuckDB reads it as that type without fail.
 * Throws where ksqlDB would drop the record.
 */
export function coerce(value: ExactJson, type: SqlType): Json {
  if (value === null) return null;
  const result = attempt(value, type);
  if (result === undefined) throw new TypeError(`a value is not of type ${typeName(type)}`);
  return result;
}

/** A field matches by its exact name, or else by its name in upper case. */
export function pickFields(object: Map<string, ExactJson>, fields: readonly Pick<Field, 'name'>[]): ExactJson[] {
  const upper = new Map([...object].map(([name, value]) => [name.toUpperCase(), value]));
  return fields.map(({ name }) => (object.has(name) ? object.get(name) : upper.get(name)) ?? null);
}

function attempt(value: Exclude<ExactJson, null>, type: SqlType): Json | undefined {
  switch (type.kind) {
    case 'BOOLEAN':
      return typeof value === 'boolean' ? value : undefined;
    case 'INTEGER':
    case 'BIGINT':
      return toWhole(value, type.kind === 'INTEGER' ? 32 : 64)?.toString();
    case 'DOUBLE':
      return toDouble(value);
    case 'DECIMAL':
      return toDecimal(value, type);
    case 'STRING':
      return toText(value);
    case 'BYTES':
      return typeof value === 'string' && /^[\w+/\s]*={0,2}$/.test(value)
        ? Buffer.from(value, 'base64').toString('hex').replace(/../g, '\\x$&')
        : undefined;
    case 'TIMESTAMP':
      return toIso(Number(toWhole(value, 64)));
    case 'DATE':
      return toIso(Number(toWhole(value, 64)) * DAY)?.split('T')[0];
    case 'TIME': {
      const ms = Number(toWhole(value, 64));
      return ms >= 0 && ms < DAY ? toIso(ms)?.split('T')[1] : undefined;
    }
    case 'ARRAY':
      return Array.isArray(value) ? value.map((item) => coerce(item, type.item)) : undefined;
    case 'MAP':
      if (!(value instanceof Map)) return undefined;
      // In order, so that equal maps compare equal in DuckDB.
      return Object.fromEntries(
        [...value].sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [toText(key), coerce(item, type.value)]),
      );
    case 'STRUCT': {
      if (!(value instanceof Map)) return undefined;
      const picked = pickFields(value, type.fields);
      return Object.fromEntries(
        type.fields.map((field, index) => [field.name, coerce(picked[index] ?? null, field.type)]),
      );
    }
    default:
      return undefined;
  }
}

/** A number loses its fraction and its high bits. A string must fit as it is. */
function toWhole(value: ExactJson, bits: number): bigint | undefined {
  if (value instanceof JsonNumber) {
    const decimal = parseDecimal(value.text);
    return decimal && BigInt.asIntN(bits, digitsAt(decimal, 0));
  }
  if (typeof value !== 'string' || !/^[+-]?\d{1,100}$/.test(value)) return undefined;
  return BigInt.asIntN(bits, BigInt(value)) === BigInt(value) ? BigInt(value) : undefined;
}

function toDouble(value: ExactJson): string | undefined {
  if (value instanceof JsonNumber) return String(Number(value.text));
  if (typeof value !== 'string') return undefined;
  const [, number] =
    /^([+-]?(?:NaN|Infinity|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?))[dDfF]?$/.exec(value.trim()) ?? [];
  return number && (Object.is(Number(number), -0) ? '-0' : String(Number(number)));
}

function toDecimal(value: ExactJson, { precision, scale }: DecimalType): string | undefined {
  const decimal =
    value instanceof JsonNumber
      ? parseDecimal(value.text)
      : typeof value === 'string'
        ? parseDecimal(value)
        : undefined;
  if (!decimal) return undefined;
  const fitted = { digits: digitsAt(decimal, scale), scale };
  const fits =
    digitsAt(fitted, decimal.scale) === decimal.digits && String(fitted.digits).replace('-', '').length <= precision;
  return fits ? plainText(fitted) : undefined;
}

function toText(value: ExactJson): string {
  // Java writes half a character as a question mark.
  if (typeof value === 'string') return value.isWellFormed() ? value : value.replace(/\p{Surrogate}/gu, '?');
  if (Array.isArray(value)) return `[${value.map(toText).join(', ')}]`;
  const decimal = value instanceof JsonNumber ? parseDecimal(value.text) : undefined;
  return decimal ? decimalText(decimal) : writeExactJson(value);
}

function toIso(ms: number): string | undefined {
  const date = new Date(ms);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace(/^\+|Z$/g, '');
}
