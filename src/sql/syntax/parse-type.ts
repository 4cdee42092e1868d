import { atLine, invalid, unsupported } from '../errors.js';
import { arrayOf, decimalOf, mapOf, type SimpleKind, type SqlType, structOf } from '../types.js';
import type { Cursor } from './cursor.js';

const KINDS: readonly SimpleKind[] = [
  'BOOLEAN',
  'INTEGER',
  'BIGINT',
  'DOUBLE',
  'STRING',
  'BYTES',
  'DATE',
  'TIME',
  'TIMESTAMP',
];
export const BUILT_IN_TYPES = new Map<string, SimpleKind>([
  ...KINDS.map((kind) => [kind, kind] as const),
  ['INT', 'INTEGER'],
  ['VARCHAR', 'STRING'],
]);

export function parseType(cursor: Cursor): SqlType {
  return atLine(cursor.peek().line, () => cursor.nested(() => parseBareType(cursor)));
}

function parseBareType(cursor: Cursor): SqlType {
  if (cursor.take('ARRAY', '<')) {
    const item = parseType(cursor);
    cursor.expect('>');
    return arrayOf(item);
  }
  if (cursor.take('MAP', '<')) {
    const key = parseType(cursor);
    cursor.expect(',');
    const value = parseType(cursor);
    cursor.expect('>');
    return mapOf(key, value);
  }
  if (cursor.take('STRUCT', '<>')) return structOf([]);
  if (cursor.take('STRUCT', '<')) {
    return structOf(cursor.listUntil('>', () => ({ name: cursor.name(), type: parseType(cursor) })));
  }
  if (cursor.take('DECIMAL')) {
    cursor.expect('(');
    const precision = cursor.wholeNumber();
    cursor.expect(',');
    const scale = cursor.wholeNumber();
    cursor.expect(')');
    return decimalOf(precision, scale);
  }
  const name = cursor.name();
  // ksqlDB reads VARCHAR(10) and VARCHAR(STRING), and ignores what is in the brackets.
  if (cursor.take('(')) {
    cursor.list(() => cursor.take('STRING') || cursor.wholeNumber());
    cursor.expect(')');
  }
  if (cursor.sees('ARRAY')) unsupported(`the spelling "${name} ARRAY" of ARRAY<${name}>`);
  const kind = BUILT_IN_TYPES.get(name);
  return kind ? { kind } : (cursor.namedTypes.get(name) ?? invalid(`There is no type ${name}.`));
}
