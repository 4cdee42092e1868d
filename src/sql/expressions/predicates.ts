import { quoteText } from '../../common/sql-text.js';
import { invalid, unsupported } from '../errors.js';
import type { ComparisonOperator } from '../syntax/ast.js';
import {
  BOOLEAN,
  isNested,
  isNumber,
  isTemporal,
  type SqlType,
  sameType,
  TIMESTAMP,
  typeName,
  widerNumber,
} from '../types.js';
import { cast, convert } from './cast.js';
import { LINE_ENDS } from './java-text.js';
import { share, Term, unlessFailed } from './term.js';

export function requireBoolean(term: Term, where: string): Term {
  return term.type.kind === 'BOOLEAN' ? term : invalid(`${where} needs a BOOLEAN, and got ${typeName(term.type)}.`);
}

/** A comparison with null is false, not null. */
export function compare(operator: ComparisonOperator, left: Term, right: Term): Term {
  const type = comparedAs(operator, left.type, right.type);
  const distinct = operator === 'IS DISTINCT FROM';
  // Java does not evaluate the right side when the left is null.
  const failures = [
    left.fails,
    right.fails && (distinct || left.certain ? right.fails : `(${left} IS NOT NULL AND ${right.fails})`),
  ];
  if (isNested(type) && !sameType(left.type, right.type))
    unsupported(`comparing ${typeName(left.type)} to ${typeName(right.type)}`);
  const operand = (term: Term, other: Term): Term => {
    if (term.type.kind !== 'STRING' || type.kind === 'STRING') return cast(term, type);
    const parsed = convert(term, type);
    failures.push(`(${other} IS NOT NULL AND ${parsed.fails})`);
    return parsed;
  };
  const [a, b] = [operand(left, right), operand(right, left)];
  const test = (x: Term | string, y: Term | string): string =>
    distinct ? `(${x} ${operator} ${y})` : `coalesce(${x} ${operator} ${y}, false)`;
  if (type.kind !== 'DOUBLE') return unlessFailed(failures, test(a, b), BOOLEAN, false);
  // DuckDB sorts NaN above every number. ksqlDB finds it neither equal nor unequal to any.
  const sql = share(a, (x) =>
    share(
      b,
      (y) =>
        `(${test(x, y)} AND NOT coalesce(isnan(${x}) AND ${y} IS NOT NULL OR isnan(${y}) AND ${x} IS NOT NULL, false))`,
    ),
  );
  return unlessFailed(failures, sql, BOOLEAN, false);
}

function comparedAs(operator: ComparisonOperator, a: SqlType, b: SqlType): SqlType {
  if (a.kind === 'NULL' || b.kind === 'NULL') invalid('A comparison with NULL is written IS NULL or IS NOT NULL.');
  if (isNumber(a) && isNumber(b)) return widerNumber(a, b);
  if (isTemporal(a) && b.kind === 'STRING') return a;
  if (isTemporal(b) && a.kind === 'STRING') return b;
  if ([a.kind, b.kind].sort().join() === 'DATE,TIMESTAMP') return TIMESTAMP;
  const ordered = !isNested(a) && a.kind !== 'BOOLEAN';
  if (a.kind === b.kind && (ordered || ['=', '<>', 'IS DISTINCT FROM'].includes(operator))) return a;
  return invalid(`${typeName(a)} cannot be compared to ${typeName(b)} with ${operator}.`);
}

/** Java's `&&` and `||`: from left to right, throwing at a null that they reach. */
export function logic(operator: 'AND' | 'OR', operands: readonly Term[]): Term {
  for (const operand of operands) requireBoolean(operand, operator);
  if (operands.every(({ certain }) => certain))
    return new Term(`(${operands.join(` ${operator} `)})`, BOOLEAN, { nullable: false });
  const [goOn, stop] = operator === 'AND' ? ['1', '0'] : ['0', '1'];
  // Each operand is read once: 2 stands for null, and the first that does not go on decides.
  const outcomes = operands.map((operand) => `nullif(coalesce(${operand}::INTEGER, 2), ${goOn})`);
  return Term.throwing(`nullif(coalesce(${outcomes.join(', ')}, 1 - ${stop}), 2)::BOOLEAN`, BOOLEAN);
}

export function not(term: Term): Term {
  const sql = `(NOT ${requireBoolean(term, 'NOT')})`;
  return term.certain ? new Term(sql, BOOLEAN, { nullable: false }) : Term.throwing(sql, BOOLEAN);
}

/** ksqlDB's wildcards do not match a line break, so the text must have just the line breaks that the pattern has. */
export function like(text: Term, pattern: Term, escapeWith: string | undefined): Term {
  if (text.type.kind !== 'STRING' || pattern.type.kind !== 'STRING') invalid('LIKE needs a STRING on both sides.');
  if (escapeWith !== undefined && escapeWith > '~') unsupported('an ESCAPE character outside ASCII');
  const breaks = (value: string): string => `len(regexp_extract_all(${value}, '[${LINE_ENDS}]'))`;
  const sql = share(text, (s) =>
    share(pattern, (p) => {
      const matches = escapeWith === undefined ? `${s} LIKE ${p}` : likeWithEscape(s, p, quoteText(escapeWith));
      return `(CASE WHEN ${matches} THEN ${breaks(s)} = ${breaks(p)} ELSE ${matches} END)`;
    }),
  );
  return Term.throwing(sql, BOOLEAN);
}

/** A pattern that ends halfway through an escape raises an error that TRY does not catch, so it is made null first. */
function likeWithEscape(text: string, pattern: string, character: string): string {
  const complete = `(length(${pattern}) - length(rtrim(${pattern}, ${character}))) % 2 = 0`;
  return `like_escape(${text}, CASE WHEN ${complete} THEN ${pattern} END, ${character})`;
}
