import { unsupported } from '../errors.js';
import { cast } from '../expressions/cast.js';
import {
  ROOMY,
  rescaled,
  roundHalfUp,
  saturate,
  shiftPoint,
  truncate,
  unscaled,
  wrap,
} from '../expressions/java-numbers.js';
import { literalOf, share, type Term } from '../expressions/term.js';
import {
  asDecimal,
  BIGINT,
  type DecimalType,
  DOUBLE,
  decimalOf,
  duckType,
  INTEGER,
  NULL,
  type SqlType,
  widerNumber,
} from '../types.js';
import { type Scalar, type ScalarTable, scalar, unlessNull } from './scalar.js';

const sameDecimal = (_: SqlType, [decimal]: Term[]): DecimalType => asDecimal(decimal?.type ?? NULL);
const NAN = "'NaN'::DOUBLE";

/** A function of doubles. DuckDB raises an error outside its domain, where Java gives NaN. */
const real = (sql: (x: Term) => string): Scalar =>
  scalar(['DOUBLE'], DOUBLE, (x) => unlessNull([x], `coalesce(TRY(${sql(x)}), ${NAN})`));
const builtIn = (name: string): Scalar => real((x) => `${name}(${x})`);
const ln = (x: Term): string =>
  `(CASE WHEN ${x} = 0 THEN '-Infinity'::DOUBLE WHEN ${x} < 0 THEN ${NAN} ELSE TRY(ln(${x})) END)`;

export const NUMBER_FUNCTIONS: ScalarTable = {
  ABS: [
    ...(['INTEGER', 'BIGINT'] as const).map((kind) =>
      scalar([kind], { kind }, (n) => wrap(`abs(${n}::${ROOMY[kind]})`, kind)),
    ),
    scalar(['DOUBLE'], DOUBLE, (x) => `abs(${x})`),
    scalar(['DECIMAL'], sameDecimal, (x) => `abs(${x})`),
  ],
  CEIL: towardsWhole('ceil'),
  FLOOR: towardsWhole('floor'),
  ROUND: [
    scalar(['INTEGER'], BIGINT, String, 'on null'),
    scalar(['BIGINT'], BIGINT, String, 'on null'),
    ...rounding(
      roundHalfUp,
      (digits, unit) => `(${digits} + ${unit} // 2 - (((${digits} + ${unit} // 2) % ${unit}) + ${unit}) % ${unit})`,
    ),
  ],
  TRUNC: [
    scalar(['INTEGER'], BIGINT, String),
    scalar(['BIGINT'], BIGINT, String),
    ...rounding(truncate, (digits, unit) => `(${digits} - ${digits} % ${unit})`),
  ],
  SIGN: scalar(['DOUBLE'], INTEGER, (x) => `sign(${x})`),
  GREATEST: extreme('greatest'),
  LEAST: extreme('least'),

  SQRT: builtIn('sqrt'),
  CBRT: builtIn('cbrt'),
  EXP: builtIn('exp'),
  LN: real(ln),
  LOG: [
    real(ln),
    ...ofPair((base, x) => unlessNull([x], `if(${base} <= 0 OR ${base} = 1, ${NAN}, ${ln(x)} / ${ln(base)})`)),
  ],
  POWER: ofPair((x, y) => unlessNull([x], `if(abs(${x}) = 1 AND NOT isfinite(${y}), ${NAN}, pow(${x}, ${y}))`)),
  PI: scalar([], DOUBLE, () => 'pi()'),
  SIN: builtIn('sin'),
  COS: builtIn('cos'),
  TAN: builtIn('tan'),
  COT: real((x) => `1 / tan(${x})`),
  ASIN: builtIn('asin'),
  ACOS: builtIn('acos'),
  ATAN: builtIn('atan'),
  ATAN2: ofPair((y, x) => `atan2(${y}, ${x})`),
  SINH: builtIn('sinh'),
  COSH: builtIn('cosh'),
  TANH: builtIn('tanh'),
  DEGREES: builtIn('degrees'),
  RADIANS: builtIn('radians'),
  GEO_DISTANCE: scalar(['DOUBLE', 'DOUBLE', 'DOUBLE', 'DOUBLE', 'STRING?'], DOUBLE, geoDistance, 'on null'),
};

/** ksqlDB has an overload for each type, and so finds an INTEGER with a BIGINT ambiguous. */
function ofPair(sql: (a: Term, b: Term) => string): Scalar[] {
  return (['INTEGER', 'BIGINT', 'DOUBLE'] as const).map((kind) =>
    scalar([kind, kind], DOUBLE, (a, b) => sql(cast(a, DOUBLE), cast(b, DOUBLE))),
  );
}

function towardsWhole(name: 'ceil' | 'floor'): Scalar[] {
  return [
    scalar(['INTEGER'], INTEGER, String),
    scalar(['BIGINT'], BIGINT, String),
    scalar(['DOUBLE'], DOUBLE, (x) => `${name}(${x})`),
    scalar(['DECIMAL'], sameDecimal, (x) => `TRY_CAST(${name}(${x}) AS ${duckType(x.type)})`),
  ];
}

/** `toMultiple` rounds a decimal's digits to a multiple of `unit`. */
function rounding(toWhole: (x: string) => string, toMultiple: (digits: string, unit: string) => string): Scalar[] {
  const withoutFraction = (_: SqlType, args: Term[]): DecimalType => {
    const { precision, scale } = sameDecimal(_, args);
    return decimalOf(Math.max(precision - scale, 1), 0);
  };
  const decimal = (x: Term, places: Term | number): string => {
    const unit = `('1' || repeat('0', least(${asDecimal(x.type).scale} - ${places}::BIGINT, 38)))::HUGEINT`;
    return `TRY(${share(unit, (u) => toMultiple(unscaled(x), u))})`;
  };
  return [
    scalar(['DOUBLE'], BIGINT, (x) => saturate(x, 'BIGINT', toWhole)),
    scalar(
      ['DOUBLE', 'INTEGER'],
      DOUBLE,
      (x, places) => {
        const rounded = (shifted: string): string =>
          `if(abs(${shifted}) < 1e17, ${shiftPoint(toWhole(shifted), `-${places}::BIGINT`)} + 0, ${x})`;
        return unlessNull([places], `CASE WHEN isfinite(${x}) THEN ${share(shiftPoint(x, places.sql), rounded)} END`);
      },
      'on bad input',
    ),
    scalar(['DECIMAL'], withoutFraction, (x) => `${decimal(x, 0)} // 1${'0'.repeat(asDecimal(x.type).scale)}::HUGEINT`),
    scalar(['DECIMAL', 'INTEGER'], sameDecimal, (x, places) =>
      unlessNull([places], rescaled(decimal(x, places), asDecimal(x.type))),
    ),
  ];
}

function extreme(name: 'greatest' | 'least'): Scalar[] {
  const sql = (...values: Term[]): string => `${name}(${values.join(', ')})`;
  const kinds = ['INTEGER', 'BIGINT', 'DOUBLE', 'STRING', 'BYTES', 'DATE', 'TIME', 'TIMESTAMP'] as const;
  return [
    ...kinds.map((kind) => scalar([kind, `${kind}...`], { kind }, sql)),
    scalar(['DECIMAL', 'DECIMAL...'], (_, args) => args.map(({ type }) => type).reduce(widerNumber), sql),
  ];
}

function geoDistance(lat1: Term, lon1: Term, lat2: Term, lon2: Term, unit?: Term): string {
  const name = unit ? literalOf(unit, 'a unit of distance').toLowerCase() : 'km';
  const radius = /^mi(les?)?$/.test(name)
    ? 3959
    : /^(km|kilomet(er|re)s?)$/.test(name)
      ? 6371
      : unsupported(`the unit '${name}'`);
  const haversine = (from: Term, to: Term): string => `pow(sin(radians(${to} - ${from}) / 2), 2)`;
  const a = `${haversine(lat1, lat2)} + ${haversine(lon1, lon2)} * cos(radians(${lat1})) * cos(radians(${lat2}))`;
  return `CASE WHEN abs(${lat1}) <= 90 AND abs(${lat2}) <= 90 AND abs(${lon1}) <= 180 AND abs(${lon2}) <= 180
    THEN TRY(2 * asin(sqrt(${a})) * ${radius}) END`;
}
