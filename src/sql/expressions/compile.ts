import { atLine, invalid, unsupported } from '../errors.js';
import { callScalar, requireKnown } from '../functions/call.js';
import { callWithLambdas } from '../functions/lambdas.js';
import type { Expression, Node } from '../syntax/ast.js';
import { arrayOf, BIGINT, BOOLEAN, INTEGER, isNumber, mapOf, sameType, structOf, typeName } from '../types.js';
import { arithmetic, signed } from './arithmetic.js';
import { cast } from './cast.js';
import { type Compile, unify } from './common-type.js';
import { parseIsoTime } from './java-time.js';
import { fieldOf, mapFrom, mapKey, structFrom } from './nested.js';
import { compare, like, logic, not, requireBoolean } from './predicates.js';
import { anyOf, Term, unlessFailed } from './term.js';

/** Gives the value of every column, and of any other expression that the query computes elsewhere, such as an aggregate. */
export type Scope = (node: Expression) => Term | undefined;

export function compileExpression(root: Expression, scope: Scope): Term {
  const compiled = new Map<Expression, Term>();
  const compile: Compile = (node) => {
    const rule = RULES[node.kind] as Rule<Expression>;
    const term = compiled.get(node) ?? atLine(node.line, () => scope(node) ?? rule(node, compile, scope));
    compiled.set(node, term);
    return term;
  };
  return compile(root);
}

/** A WHERE or HAVING clause. */
export function compileFilter(node: Expression, scope: Scope, clause: string): Term {
  // Only here may ROWTIME be compared with a time that a string spells, as in ROWTIME > '2020-05'.
  const withTimes: Scope = (inner) => {
    if (inner.kind !== 'comparison') return scope(inner);
    const { operator, left, right } = inner;
    const isRowTime = (side: Expression): boolean => side.kind === 'column' && side.name === 'ROWTIME';
    const isText = (side: Expression): boolean => side.kind === 'literal' && side.type.kind === 'STRING';
    if (![left, right].some(isRowTime) || ![left, right].some(isText)) return scope(inner);
    const compile = (side: Expression): Term =>
      isText(side) ? timeLiteral(compileExpression(side, scope)) : compileExpression(side, scope);
    return compare(operator, compile(left), compile(right));
  };
  return atLine(node.line, () => requireBoolean(compileExpression(node, withTimes), clause));
}

type Rule<Of> = (node: Of, compile: Compile, scope: Scope) => Term;

const RULES: { [Kind in Expression['kind']]: Rule<Node<Kind>> } = {
  literal: ({ text, type }) => Term.literal(text, type),
  column: ({ name }) => invalid(`There is no column ${name}.`),
  lambda: () => invalid('A lambda can only be an argument of TRANSFORM, FILTER or REDUCE.'),
  cast: ({ of, type }, compile) => cast(compile(of), type),
  sign: ({ operator, of }, compile) => signed(operator, compile(of)),
  arithmetic: ({ operator, left, right }, compile) => arithmetic(operator, compile(left), compile(right)),
  logic: ({ operator, operands }, compile) => logic(operator, operands.map(compile)),
  not: ({ of }, compile) => not(compile(of)),
  like: (node, compile) => like(compile(node.of), compile(node.pattern), node.escape),
  case: compileCase,

  comparison({ operator, left, right }, compile) {
    if (left.kind === 'like') invalid('ksqlDB cannot compare the result of LIKE. Use LIKE or NOT LIKE alone.');
    return compare(operator, compile(left), compile(right));
  },

  isNull({ of }, compile) {
    const term = compile(of);
    if (isJavaPrimitive(of, term))
      invalid('ksqlDB cannot ask whether the result of an operator IS NULL. Ask it of the operands.');
    return unlessFailed([term.fails], `(${term} IS NULL)`, BOOLEAN, false);
  },

  in({ of, list }, compile) {
    const [value, ...terms] = unify([of, ...list], compile).terms;
    const failures = [value?.fails, ...terms.map(({ fails }) => fails)];
    return unlessFailed(failures, `coalesce(list_contains([${terms.join(', ')}], ${value}), false)`, BOOLEAN, false);
  },

  field({ of, name }, compile) {
    const struct = compile(of);
    const field =
      struct.type.kind === 'STRUCT' ? struct.type.fields.find((candidate) => candidate.name === name) : undefined;
    if (!field) invalid(`${typeName(struct.type)} has no field ${name}.`);
    return new Term(fieldOf(struct, name), field.type, { fails: struct.fails });
  },

  index(node, compile) {
    const [of, index] = [compile(node.of), compile(node.index)];
    if (
      of.type.kind === 'ARRAY' &&
      (index.type.kind === 'INTEGER' || (isNumber(index.type) && isJavaPrimitive(node.index, index)))
    ) {
      const fails = anyOf([of.fails, index.certain ? undefined : `(${of} IS NOT NULL AND ${index} IS NULL)`]);
      return new Term(`list_extract(${of}, ${cast(index, INTEGER)})`, of.type.item, { fails });
    }
    if (of.type.kind !== 'MAP') invalid(`${typeName(of.type)} cannot be indexed by ${typeName(index.type)}.`);
    if (!sameType(index.type, of.type.key))
      unsupported(`a key of type ${typeName(index.type)} for ${typeName(of.type)}`);
    return unlessFailed([of.fails, index.fails], `map_extract_value(${of}, ${index})`, of.type.value);
  },

  array({ items }, compile) {
    const { type, terms } = unify(items, compile);
    if (type.kind === 'NULL') invalid('An ARRAY needs an item that is not NULL, to give it a type.');
    return new Term(`list_value(${terms.join(', ')})`, arrayOf(type), { nullable: false });
  },

  map(node, compile) {
    const [keys, values] = [unify(node.keys, compile), unify(node.values, compile)];
    if (keys.type.kind === 'NULL' || values.type.kind === 'NULL')
      invalid('A MAP needs a key and a value that are not NULL, to give it a type.');
    const entries = keys.terms.map((key, index) => `{'key': ${mapKey(key)}, 'value': ${values.terms[index]}}`);
    return new Term(mapFrom(`list_value(${entries.join(', ')})`), mapOf(keys.type, values.type));
  },

  struct(node, compile) {
    const fields = node.fields.map(({ name, value }) => [name, compile(value)] as const);
    const type = structOf(fields.map(([name, term]) => ({ name, type: storable(term).type })));
    return new Term(structFrom(fields), type, { nullable: false });
  },

  call({ name, args }, compile, scope) {
    requireKnown(name);
    const lambdas = args.filter((arg) => arg.kind === 'lambda');
    // ksqlDB catches what a call or a field throws when it is an argument, and nothing else.
    const terms = args
      .filter((arg) => arg.kind !== 'lambda')
      .map((arg) => (arg.kind === 'call' || arg.kind === 'field' ? compile(arg).caught() : compile(arg)));
    if (lambdas.length === 0) return callScalar(name, terms);
    const bodies = lambdas.map(({ parameters, body }) => (...values: Term[]): Term => {
      if (values.length !== parameters.length) invalid(`The lambda of ${name} takes ${values.length} parameters here.`);
      return compileExpression(
        body,
        (node) => (node.kind === 'column' && !node.source && values[parameters.indexOf(node.name)]) || scope(node),
      );
    });
    return callWithLambdas(name, terms, bodies);
  },
};

function isJavaPrimitive({ kind }: Expression, { type }: Term): boolean {
  const computed = ['literal', 'sign', 'arithmetic', 'comparison', 'logic', 'not', 'isNull', 'in', 'like'].includes(
    kind,
  );
  return computed && ['BOOLEAN', 'INTEGER', 'BIGINT', 'DOUBLE'].includes(type.kind);
}

function timeLiteral(text: Term): Term {
  const spelled = /^\d{4}(-\d\d){0,2}$|^\d{4}-\d\d-\d\dT[\d:.]{0,12}(Z|[+-]\d\d(:?\d\d)?)?$/.test(text.literal ?? '');
  if (!spelled || Number.isNaN(Date.parse(text.literal?.slice(0, 10) ?? '')))
    invalid(`${text} is not a time such as '2020-05-26T23:59:58.000'.`);
  return new Term(`epoch_ms(${parseIsoTime(text)})`, BIGINT);
}

/** Refuses a value whose type no column can have. */
export function storable(term: Term): Term {
  return term.type.kind === 'NULL' ? invalid('A NULL needs a type here, as in CAST(NULL AS STRING).') : term;
}

function compileCase({ branches, otherwise }: Node<'case'>, compile: Compile): Term {
  const arms = branches.map(({ when, result }) => ({
    when: requireBoolean(compile(when), 'WHEN'),
    result: compile(result),
  }));
  const fallback = otherwise && compile(otherwise);
  const results = [...arms.map(({ result }) => result), ...(fallback ? [fallback] : [])];
  const [type, ...others] = results.map((result) => result.type).filter(({ kind }) => kind !== 'NULL');
  if (!type) invalid('A CASE needs a result that is not NULL, to give it a type.');
  const other = others.find((candidate) => !sameType(candidate, type));
  if (other)
    invalid(`The results of a CASE must have one type, and these have ${typeName(type)} and ${typeName(other)}.`);

  // A condition that is null throws.
  const choose = (pick: (result: Term | undefined) => string, thrown: string): string => {
    const whens = arms.map(
      ({ when, result }) =>
        `WHEN ${when} THEN ${pick(result)}${when.certain ? '' : ` WHEN ${when} IS NULL THEN ${thrown}`}`,
    );
    return `(CASE ${whens.join(' ')} ELSE ${pick(fallback)} END)`;
  };
  const mayFail = arms.some(({ when }) => !when.certain) || results.some(({ fails }) => fails);
  return new Term(
    choose((result) => result?.sql ?? 'NULL', 'NULL'),
    type,
    {
      nullable: !fallback || results.some(({ nullable }) => nullable),
      fails: mayFail ? choose((result) => result?.fails ?? 'false', 'true') : undefined,
    },
  );
}
