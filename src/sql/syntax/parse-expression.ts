import { atLine, invalid, unsupported } from '../errors.js';
import { BOOLEAN, NULL, STRING } from '../types.js';
import type { ArithmeticOperator, ComparisonOperator, Expression, ExpressionBody } from './ast.js';
import type { Cursor } from './cursor.js';
import { numberType, unitLength } from './literals.js';
import { parseType } from './parse-type.js';

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(() => parseLogic(cursor, 'OR', () => parseLogic(cursor, 'AND', () => parseNegation(cursor))));
}

function parseLogic(cursor: Cursor, operator: 'AND' | 'OR', operand: () => Expression): Expression {
  const first = operand();
  const operands = [first];
  while (cursor.take(operator)) operands.push(operand());
  return operands.length === 1 ? first : { kind: 'logic', operator, operands, line: first.line };
}

function parseNegation(cursor: Cursor): Expression {
  const { line } = cursor.peek();
  return cursor.take('NOT')
    ? { kind: 'not', of: cursor.nested(() => parseNegation(cursor)), line }
    : parsePredicate(cursor);
}

function parsePredicate(cursor: Cursor): Expression {
  const of = parseValue(cursor);
  const { line } = cursor.peek();
  const compare = (operator: ComparisonOperator): Expression => ({
    kind: 'comparison',
    operator,
    left: of,
    right: parseValue(cursor),
    line,
  });
  const operator = cursor.takeOneOf(['=', '<>', '!=', '<', '<=', '>', '>=']);
  if (operator) return compare(operator === '!=' ? '<>' : operator);

  const is = cursor.take('IS');
  const negated = cursor.take('NOT');
  const finish = (body: ExpressionBody): Expression =>
    negated ? { kind: 'not', of: { ...body, line }, line } : { ...body, line };
  if (is) {
    if (cursor.take('DISTINCT', 'FROM')) return finish(compare('IS DISTINCT FROM'));
    cursor.expect('NULL');
    return finish({ kind: 'isNull', of });
  }
  if (cursor.take('BETWEEN')) {
    const lower = compare('>=');
    cursor.expect('AND');
    return finish({ kind: 'logic', operator: 'AND', operands: [lower, compare('<=')] });
  }
  if (cursor.take('IN')) {
    cursor.expect('(');
    const list = cursor.list(() => parseExpression(cursor));
    cursor.expect(')');
    return finish({ kind: 'in', of, list });
  }
  if (cursor.take('LIKE')) {
    const pattern = parseValue(cursor);
    const character = cursor.take('ESCAPE') ? cursor.string() : undefined;
    if (character !== undefined && character.length !== 1) invalid('ESCAPE takes one character.', line);
    return finish({ kind: 'like', of, pattern, escape: character });
  }
  return negated ? cursor.fail('BETWEEN, IN or LIKE') : of;
}

/** From the loosest to the tightest. */
const OPERATORS: readonly (readonly ArithmeticOperator[])[] = [
  ['+', '-'],
  ['*', '/', '%'],
];

/** An expression without a comparison, AND, OR or NOT outside brackets. */
export function parseValue(cursor: Cursor, level = 0): Expression {
  const operators = OPERATORS[level];
  if (!operators) return parseSigned(cursor);
  const first = parseValue(cursor, level + 1);
  if (!operators.some((operator) => cursor.sees(operator))) return first;
  return cursor.nested(() => {
    let left = first;
    for (let operator = cursor.takeOneOf(operators); operator; operator = cursor.takeOneOf(operators)) {
      const right = parseValue(cursor, level + 1);
      const { line } = right;
      left = { kind: 'arithmetic', operator, left, right, line };
      cursor.deepen();
    }
    return left;
  });
}

function parseSigned(cursor: Cursor): Expression {
  const { line } = cursor.peek();
  const operator = cursor.sees('-') && cursor.peek(1).kind === 'number' ? undefined : cursor.takeOneOf(['+', '-']);
  if (operator) return { kind: 'sign', operator, of: cursor.nested(() => parseSigned(cursor)), line };
  const primary: Expression = { ...atLine(line, () => parsePrimary(cursor)), line };
  const value = cursor.nested(() => parseAccesses(cursor, primary));
  if (cursor.sees('||')) invalid('ksqlDB cannot run ||. Use CONCAT.', line);
  if (cursor.sees('AT', 'TIME', 'ZONE')) unsupported('AT TIME ZONE', line);
  return value;
}

function parseAccesses(cursor: Cursor, base: Expression): Expression {
  for (let of = base; ; cursor.deepen()) {
    const { line } = cursor.peek();
    if (cursor.take('[')) {
      of = { kind: 'index', of, index: cursor.nested(() => parseValue(cursor)), line };
      cursor.expect(']');
    } else if (!cursor.sees('->', '*') && cursor.take('->')) of = { kind: 'field', of, name: cursor.name(), line };
    else return of;
  }
}

export function parseLiteral(cursor: Cursor): Extract<ExpressionBody, { kind: 'literal' }> | undefined {
  if (cursor.peek().kind === 'string') return { kind: 'literal', type: STRING, text: cursor.string() };
  if (cursor.take('NULL')) return { kind: 'literal', type: NULL, text: 'null' };
  const truth = cursor.takeOneOf(['TRUE', 'FALSE']);
  if (truth) return { kind: 'literal', type: BOOLEAN, text: truth.toLowerCase() };
  if (cursor.peek(cursor.sees('-') ? 1 : 0).kind !== 'number') return undefined;
  const text = (cursor.take('-') ? '-' : '') + cursor.next().text;
  return { kind: 'literal', type: numberType(text), text };
}

function parsePrimary(cursor: Cursor): ExpressionBody {
  const literal = parseLiteral(cursor);
  if (literal) return literal;
  const expression = (): Expression => parseExpression(cursor);
  const assignments = <Key>(key: () => Key): { name: Key; value: Expression }[] =>
    cursor.listUntil(')', () => {
      const name = key();
      cursor.expect(':=');
      return { name, value: expression() };
    });

  if (cursor.take('(')) {
    const inner = expression();
    cursor.expect(')');
    return inner;
  }
  if (cursor.take('CASE')) return parseCase(cursor);
  if (cursor.take('CAST', '(')) {
    const of = expression();
    cursor.expect('AS');
    const type = parseType(cursor);
    cursor.expect(')');
    return { kind: 'cast', of, type };
  }
  if (cursor.take('ARRAY', '[')) return { kind: 'array', items: cursor.listUntil(']', expression) };
  if (cursor.take('STRUCT', '(')) return { kind: 'struct', fields: assignments(() => cursor.name()) };
  if (cursor.take('MAP', '(')) {
    const entries = assignments(expression);
    return { kind: 'map', keys: entries.map(({ name }) => name), values: entries.map(({ value }) => value) };
  }
  if (!cursor.seesName() && cursor.peek().kind !== 'word') cursor.fail('an expression');
  const name = cursor.name();
  if (cursor.take('(', '*', ')')) return { kind: 'call', name: name.toUpperCase(), args: [] };
  if (cursor.take('('))
    return { kind: 'call', name: name.toUpperCase(), args: cursor.listUntil(')', () => parseArgument(cursor)) };
  return cursor.take('.') ? { kind: 'column', source: name, name: cursor.name() } : { kind: 'column', name };
}

function parseCase(cursor: Cursor): ExpressionBody {
  if (!cursor.sees('WHEN')) invalid('ksqlDB has no CASE x WHEN y: write CASE WHEN x = y.');
  const branches = [];
  while (cursor.take('WHEN')) {
    const when = parseExpression(cursor);
    cursor.expect('THEN');
    branches.push({ when, result: parseExpression(cursor) });
  }
  const otherwise = cursor.take('ELSE') ? parseExpression(cursor) : undefined;
  cursor.expect('END');
  return { kind: 'case', branches, otherwise };
}

function parseArgument(cursor: Cursor): Expression {
  const { line } = cursor.peek();
  // HOUR may be a column's name, and is then read as one. HOURS may not.
  const unit = cursor.seesName() ? undefined : unitLength(cursor.peek());
  if (unit !== undefined) {
    cursor.next();
    return { kind: 'literal', type: { kind: 'UNIT' }, text: String(unit), line };
  }
  if (!seesLambda(cursor)) return parseExpression(cursor);
  const parameters = cursor.take('(') ? cursor.listUntil(')', () => cursor.name()) : [cursor.name()];
  cursor.expect('=>');
  return { kind: 'lambda', parameters, body: parseExpression(cursor), line };
}

function seesLambda(cursor: Cursor): boolean {
  if (!cursor.sees('(')) return cursor.peek(1).text === '=>';
  let ahead = 1;
  while (cursor.seesName(ahead) && cursor.peek(ahead + 1).text === ',') ahead += 2;
  return cursor.peek(ahead + 1).text === ')' && cursor.peek(ahead + 2).text === '=>';
}
