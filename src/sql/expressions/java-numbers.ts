// DuckDB SQL that treats numbers as Java does.
import { type DecimalType, duckType } from '../types.js';
import { share, type Term } from './term.js';

export type WholeKind = 'INTEGER' | 'BIGINT';
const BITS = { INTEGER: 32n, BIGINT: 64n };

/** A type in which no sum or product of two such numbers overflows. */
export const ROOMY = { INTEGER: 'BIGINT', BIGINT: 'HUGEINT' } as const;

/** Keeps the low bits of a roomier number, as Java's overflow does. */
export function wrap(value: string, kind: WholeKind): string {
  const half = 2n ** (BITS[kind] - 1n);
  return `(((${value} + ${half}) & ${2n * half - 1n}) - ${half})::${kind}`;
}

export const truncate = (double: string): string => `trunc(${double})`;

/** Java's cast of a double: towards zero or by `toWhole`, stopping at the type's limits, and zero for NaN. */
export function saturate(double: Term | string, kind: WholeKind, toWhole = truncate): string {
  const half = 2n ** (BITS[kind] - 1n);
  // The sign of NaN is 0.
  const limit = (x: string): string => `list_value(-${half}, 0, ${half - 1n})[sign(${x}) + 2]::${kind}`;
  return share(double, (x) => `coalesce(TRY_CAST(${toWhole(x)} AS ${kind}), ${limit(x)})`);
}

/** To the nearest whole number, with halves going towards positive infinity. */
export function roundHalfUp(value: Term | string): string {
  return share(value, (x) => `(floor(${x}) + (${x} - floor(${x}) >= 0.5)::INTEGER)`);
}

/** Multiplies a double by a power of ten in its decimal spelling, where 1.005 times 100 is exactly 100.5. */
export function shiftPoint(double: Term | string, places: string): string {
  return share(
    `${double}::VARCHAR`,
    (text) =>
      `TRY_CAST(split_part(${text}, 'e', 1) || 'e' || (coalesce(TRY_CAST(split_part(${text}, 'e', 2) AS BIGINT), 0) + ${places}) AS DOUBLE)`,
  );
}

/** `Double.toString`: the shortest digits, with an exponent outside 0.001 to 10,000,000. */
export function doubleText(double: Term | string): string {
  return share(double, (x) => {
    const digits = `trim(replace(split_part(abs(${x})::VARCHAR, 'e', 1), '.', ''), '0')`;
    const spelled = `CASE WHEN contains(${x}::VARCHAR, 'e') THEN ${x}::VARCHAR ELSE printf('%.17e', ${x}) END`;
    const mantissa = share(digits, (d) => `(${d}[1] || '.' || coalesce(nullif(${d}[2:], ''), '0'))`);
    return `(CASE WHEN isnan(${x}) THEN 'NaN' WHEN ${x} = 0 OR (abs(${x}) >= 1e-3 AND abs(${x}) < 1e7) THEN ${x}::VARCHAR
      ELSE if(${x} < 0, '-', '') || if(isinf(${x}), 'Infinity',
        ${mantissa} || 'E' || TRY_CAST(split_part(${spelled}, 'e', 2) AS INTEGER)) END)`;
  });
}

/** A decimal's digits as a whole number. */
export const unscaled = (decimal: Term | string): string => `replace(${decimal}::VARCHAR, '.', '')::HUGEINT`;

/** The reverse of `unscaled`, or null if the digits do not fit. */
export function rescaled(digits: string, type: DecimalType): string {
  const unit = type.scale === 0 ? '1' : `0.${'1'.padStart(type.scale, '0')}`;
  return `TRY_CAST(TRY_CAST(${digits} AS DECIMAL(38,0)) * '${unit}'::DECIMAL(38,${type.scale}) AS ${duckType(type)})`;
}
