import { invalid, unsupported } from '../errors.js';
import { fieldOf } from '../expressions/nested.js';
import { requireBoolean } from '../expressions/predicates.js';
import { filterItems, freshVariable, mapItems, Term, unlessFailed } from '../expressions/term.js';
import { arrayOf, sameType, typeName } from '../types.js';

/** Compiles a lambda's body for these values of its parameters. */
export type Lambda = (...parameters: Term[]) => Term;

export const LAMBDA_FUNCTIONS = ['TRANSFORM', 'FILTER', 'REDUCE'];

/** An exception for one item fails the whole call. */
export function callWithLambdas(
  name: string,
  [list, start, ...more]: readonly Term[],
  [lambda, ...others]: readonly Lambda[],
): Term {
  if (!LAMBDA_FUNCTIONS.includes(name)) invalid(`${name} takes no lambda.`);
  if (list?.type.kind === 'MAP') unsupported(`${name} over a MAP`);
  if (
    list?.type.kind !== 'ARRAY' ||
    !lambda ||
    more.length + others.length > 0 ||
    (name === 'REDUCE') !== (start !== undefined)
  ) {
    invalid(`${name} takes an ARRAY${name === 'REDUCE' ? ', a starting value' : ''} and a lambda.`);
  }
  // The body is compiled once, since doing so for each use would take exponential time in nested lambdas.
  const item = new Term(freshVariable(), list.type.item);
  if (start) return reduce(list, start, item, lambda);
  const body = lambda(item);
  const over = (each: typeof mapItems, sql: string): string => each(list, (value) => sql.replaceAll(item.sql, value));
  const some = (condition: string | undefined): string | undefined =>
    condition && `coalesce(list_bool_or(${over(mapItems, condition)}), false)`;
  if (name === 'TRANSFORM') {
    if (body.type.kind === 'NULL') invalid('The lambda of TRANSFORM needs a type.');
    return unlessFailed([list.fails, some(body.fails)], over(mapItems, body.sql), arrayOf(body.type));
  }
  requireBoolean(body, 'The lambda of FILTER');
  return unlessFailed(
    [list.fails, some(body.certain ? undefined : `${body} IS NULL`)],
    over(filterItems, body.sql),
    list.type,
  );
}

function reduce(list: Term, start: Term, item: Term, lambda: Lambda): Term {
  const state = new Term(freshVariable(), start.type);
  const body = lambda(state, item);
  if (!sameType(body.type, start.type))
    invalid(`The lambda of REDUCE must give ${typeName(start.type)}, as its starting value does.`);
  // DuckDB folds only lists of one type, so each step carries the state, an item and whether Java has thrown.
  const step = (value: Term | string, each: string, failed: string): string =>
    `{'state': ${value}, 'item': ${each}, 'failed': ${failed}}`;
  const [before, next] = [freshVariable(), freshVariable()];
  const bound = (sql: string): string =>
    sql.replaceAll(state.sql, fieldOf(before, 'state')).replaceAll(item.sql, fieldOf(next, 'item'));
  const steps = `list_prepend(${step(start, `${list}[1]`, 'false')}, ${mapItems(list, (each) => step(start, each, 'false'))})`;
  const folded = `list_reduce(${steps}, lambda ${before}, ${next}:
    ${step(bound(body.sql), fieldOf(next, 'item'), `${fieldOf(before, 'failed')} OR ${bound(body.fails ?? 'false')}`)})`;
  const failures = [list.fails, start.fails, body.fails && `(${start} IS NOT NULL AND ${fieldOf(folded, 'failed')})`];
  return unlessFailed(failures, `(CASE WHEN ${start} IS NOT NULL THEN ${fieldOf(folded, 'state')} END)`, start.type);
}
