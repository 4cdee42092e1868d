import { DAY, HOUR, MINUTE, SECOND } from '../../common/time.js';
import { invalid } from '../errors.js';
import { BIGINT, DOUBLE, decimalOf, INTEGER, type SqlType } from '../types.js';
import type { Token } from './lexer.js';

const UNITS = new Map(Object.entries({ DAY, HOUR, MINUTE, SECOND, MILLISECOND: 1 }));

/** The length in milliseconds of a word such as `HOUR` or `HOURS`. */
export function unitLength({ text }: Token): number | undefined {
  return UNITS.get(text.toUpperCase().replace(/S$/, ''));
}

/** `1` is an INTEGER, `1.0` a DECIMAL and `1e0` a DOUBLE. */
export function numberType(text: string): SqlType {
  if (/e/i.test(text)) return Number.isFinite(Number(text)) ? DOUBLE : invalid(`${text} is too large for a DOUBLE.`);
  const [whole = '', fraction] = text.replace(/^[+-]?0*/, '').split('.');
  if (fraction !== undefined) return decimalOf(Math.max(whole.length, 1) + fraction.length, fraction.length);
  const value = whole.length <= 19 ? BigInt(text) : undefined;
  if (value === undefined || BigInt.asIntN(64, value) !== value)
    invalid(`${text.slice(0, 40)} is too large for a BIGINT.`);
  return BigInt.asIntN(32, value) === value ? INTEGER : BIGINT;
}
