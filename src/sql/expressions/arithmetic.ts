import { invalid } from '../errors.js';
import type { ArithmeticOperator } from '../syntax/ast.js';
import { asDecimal, type DecimalType, DOUBLE, decimalOf, duckType, isNumber, STRING, typeName } from '../types.js';
import { cast } from './cast.js';
import { ROOMY, rescaled, unscaled, wrap } from './java-numbers.js';
import { share, Term, unlessFailed } from './term.js';

export function arithmetic(operator: ArithmeticOperator, left: Term, right: Term): Term {
  const kinds = [left.type.kind, right.type.kind];
  if (operator === '+' && kinds.every((kind) => kind === 'STRING')) {
    return unlessFailed(
      [left.fails, right.fails],
      `(coalesce(${left}, 'null') || coalesce(${right}, 'null'))`,
      STRING,
      false,
    );
  }
  if (!isNumber(left.type) || !isNumber(right.type)) {
    invalid(`${operator} does not work on ${typeName(left.type)} and ${typeName(right.type)}.`);
  }
  if (kinds.includes('DOUBLE'))
    return Term.throwing(`(${cast(left, DOUBLE)} ${operator} ${cast(right, DOUBLE)})`, DOUBLE);
  if (kinds.includes('DECIMAL')) return decimalArithmetic(operator, left, right);
  const kind = kinds.includes('BIGINT') ? 'BIGINT' : 'INTEGER';
  const rest =
    operator === '/' || operator === '%'
      ? `${operator.replace('/', '//')} nullif(${right}, 0)`
      : `${operator} ${right}`;
  return Term.throwing(wrap(`(${left}::${ROOMY[kind]} ${rest})`, kind), { kind });
}

export function signed(operator: '+' | '-', term: Term): Term {
  const { kind } = term.type;
  if (!isNumber(term.type)) invalid(`${operator} does not work on ${typeName(term.type)}.`);
  if (operator === '+') return Term.throwing(term.sql, term.type);
  return Term.throwing(
    kind === 'INTEGER' || kind === 'BIGINT' ? wrap(`(-(${term}::${ROOMY[kind]}))`, kind) : `(-(${term}))`,
    term.type,
  );
}

function decimalArithmetic(operator: ArithmeticOperator, left: Term, right: Term): Term {
  const [a, b] = [asDecimal(left.type), asDecimal(right.type)];
  const type = decimalResult(operator, a, b);
  if (operator === '/') {
    // ksqlDB forbids rounding, so a quotient that does not end, such as 1 / 3.0, fails.
    const dividend = `(${unscaled(left)} * 1${'0'.repeat(type.scale - a.scale + b.scale)}::HUGEINT)`;
    const quotient = share(dividend, (x) =>
      share(`nullif(${unscaled(right)}, 0)`, (y) => `(CASE WHEN ${x} % ${y} = 0 THEN ${x} // ${y} END)`),
    );
    return Term.throwing(rescaled(quotient, type), type);
  }
  const wide = (term: Term, { scale }: DecimalType): string =>
    `${term}::DECIMAL(38,${operator === '*' ? scale : type.scale})`;
  return Term.throwing(`TRY((${wide(left, a)} ${operator} ${wide(right, b)})::${duckType(type)})`, type);
}

function decimalResult(operator: ArithmeticOperator, a: DecimalType, b: DecimalType): DecimalType {
  const wholeDigits = [a.precision - a.scale, b.precision - b.scale];
  const scale = Math.max(a.scale, b.scale);
  if (operator === '*') return decimalOf(a.precision + b.precision + 1, a.scale + b.scale);
  if (operator === '%') return decimalOf(Math.min(...wholeDigits) + scale, scale);
  if (operator !== '/') return decimalOf(Math.max(...wholeDigits) + scale + 1, scale);
  const quotientScale = Math.max(6, a.scale + b.precision + 1);
  return decimalOf(a.precision - a.scale + b.scale + quotientScale, quotientScale);
}
