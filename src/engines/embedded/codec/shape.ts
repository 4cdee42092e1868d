import type { JsonShape } from '../../../common/json.js';
import { quoteName } from '../../../common/sql-text.js';
import { duckType, type Field, type SqlType } from '../../../sql/types.js';

type ObjectShape = { readonly [field: string]: JsonShape };
const isObjectShape = (shape: JsonShape): shape is ObjectShape => typeof shape === 'object' && !Array.isArray(shape);

/** What JSON of each shape can be parsed as, with the same result as in ksqlDB. */
const READABLE_AS: Readonly<Record<string, readonly string[]>> = {
  BOOLEAN: ['BOOLEAN'],
  INTEGER: ['INTEGER', 'BIGINT', 'DOUBLE'],
  BIGINT: ['BIGINT', 'DOUBLE'],
  DOUBLE: ['DOUBLE'],
  VARCHAR: ['STRING'],
};

/**
 * The JSON's spelling of each field, and the DuckDB type to parse it as. A cast then gives the declared spelling.
 * Undefined where the shape and the types disagree, so that each record needs ksqlDB's coercions.
 */
export function matchShape(shape: JsonShape, fields: readonly Field[]): [name: string, type: string][] | undefined {
  if (!isObjectShape(shape)) return undefined;
  const given = Object.entries(shape);
  const matched: [string, string][] = [];
  for (const { name, type } of fields) {
    const found = given.find(([field]) => field === name) ?? given.findLast(([field]) => field.toUpperCase() === name);
    // No line has a field that the shape lacks, so it is null under any name.
    const parsedAs = found ? typeFor(found[1], type) : duckType(type);
    if (parsedAs === undefined) return undefined;
    matched.push([found?.[0] ?? name, parsedAs]);
  }
  return matched;
}

function typeFor(shape: JsonShape, type: SqlType): string | undefined {
  if (typeof shape === 'string') return READABLE_AS[shape]?.includes(type.kind) ? duckType(type) : undefined;
  if (!isObjectShape(shape)) {
    const item = type.kind === 'ARRAY' ? typeFor(shape[0], type.item) : undefined;
    return item && `${item}[]`;
  }
  const fields = type.kind === 'STRUCT' ? matchShape(shape, type.fields) : undefined;
  return fields && `STRUCT(${fields.map(([name, parsedAs]) => `${quoteName(name)} ${parsedAs}`).join(', ')})`;
}
