import { quoteName } from '../../common/sql-text.js';
import { invalid } from '../errors.js';
import { compileExpression, type Scope } from '../expressions/compile.js';
import { Term } from '../expressions/term.js';
import { type Column, type Expression, fingerprint, type Select } from '../syntax/ast.js';
import { duckType, typeName } from '../types.js';
import {
  columnOutputs,
  listOutputs,
  nameGenerator,
  type Output,
  planFilter,
  type Source,
  sourceScope,
} from './columns.js';
import { INPUT, keysOf, type Query, valuesOf } from './entities.js';
import { separateKeys } from './keys.js';

export interface StreamPlan extends Pick<Query, 'stallsWhen'> {
  columns: Column[];
  select(input: string): string;
}

/** Plans a query without GROUP BY: a filter, then any EXPLODEs side by side, then the select list. */
export function planStream(select: Select, source: Source, line: number): StreamPlan {
  if (select.window) invalid('WINDOW needs a GROUP BY.');
  if (select.having) invalid('HAVING needs a GROUP BY.', select.having.line);
  const columnScope = sourceScope(source, select);
  const { keeps, stallsWhen } = planFilter(select, columnScope);
  const { keys, values } = chooseOutputs(select, source, line);

  const exploded: Term[] = [];
  let explodesColumn = false;
  const scope: Scope = (node) => {
    if (node.kind === 'case' && explodes(node)) invalid('EXPLODE cannot be inside a CASE. Put the CASE inside it.');
    if (node.kind !== 'call' || node.name !== 'EXPLODE') return columnScope(node);
    const [list, extra] = node.args.map((arg) => compileExpression(arg, columnScope));
    if (list?.type.kind !== 'ARRAY' || extra)
      invalid(`EXPLODE takes one ARRAY, and got ${list ? typeName(list.type) : 'nothing'}.`);
    explodesColumn = node.args.every(isPlain);
    return new Term(`${INPUT}."#${exploded.push(list)}"`, list.type.item);
  };
  const compiled = [
    ...keys.map(({ name, expression }) => ({ name, key: true, ...compileKey(expression, source, columnScope) })),
    ...values.map(({ name, expression }) => {
      const term = compileExpression(expression, scope);
      return { name, key: false, type: term.type, sql: isPlain(expression) ? term.sql : unlessEmpty(term) };
    }),
  ];

  const list = compiled.map(({ name, type, sql }) => `(${sql})::${duckType(type)} AS ${quoteName(name)}`);
  const items = exploded.map((array, index) => `, unnest(${array}) AS "#${index + 1}"`).join('');
  // Unnesting an empty list costs as much as any other, but a list that is computed would be computed twice.
  const hasItems = exploded.length === 1 && explodesColumn ? ` AND len(${exploded[0]}) > 0` : '';
  const where = select.where || items ? `WHERE ${keeps}${hasItems}` : '';
  return {
    columns: compiled.map(({ name, type, key }) => ({ name, type, key })),
    stallsWhen,
    select: (input) =>
      `SELECT ${list.join(', ')}, ROWTIME, _post, _network, _origin, _empty FROM (SELECT *${items} FROM ${input} ${INPUT} ${where}) ${INPUT}`,
  };
}

/** Plans such a query on a table's changes. A row that fails the filter deletes its key. */
export function planChangelog(select: Select, source: Source, line: number): StreamPlan {
  if (select.partitionBy) invalid('PARTITION BY needs a stream, as a table keeps its key.');
  if (explodes(select.items)) invalid('EXPLODE needs a stream.');
  const { keeps, stallsWhen } = planFilter(select, sourceScope(source, select));
  const plan = planStream({ ...select, where: undefined }, source, line);
  const marked = (input: string): string =>
    `(SELECT * REPLACE (NOT coalesce(${keeps}, false) AS _empty) FROM ${input} ${INPUT})`;
  return { ...plan, stallsWhen, select: (input) => plan.select(marked(input)) };
}

function chooseOutputs(select: Select, source: Source, line: number): { keys: Output[]; values: Output[] } {
  const [oldKeys, oldValues] = [columnOutputs(keysOf(source), line), columnOutputs(valuesOf(source), line)];
  const { partitionBy } = select;
  if (!partitionBy) {
    const outputs = listOutputs(select, source, [...oldKeys, ...oldValues]);
    return separateKeys(
      outputs,
      oldKeys.map(({ expression }) => expression),
      `the key of ${source.name}`,
    );
  }
  const keys = partitionBy.filter((key) => key.kind !== 'literal' || key.type.kind !== 'NULL');
  if (keys.length < partitionBy.length && partitionBy.length > 1)
    invalid('PARTITION BY NULL cannot have other expressions.');
  const nameOf = nameGenerator(source);
  const prints = keys.map(fingerprint);
  const rest = [...oldValues, ...oldKeys].filter(({ expression }) => !prints.includes(fingerprint(expression)));
  const everything = [...keys.map((expression) => ({ name: nameOf(expression), expression })), ...rest];
  return separateKeys(listOutputs(select, source, everything), keys, 'PARTITION BY');
}

/** A record with no value keeps its key, and any new key that is made from the old key alone. */
function compileKey(expression: Expression, source: Source, scope: Scope): Pick<Term, 'sql' | 'type'> {
  let usesValue = false;
  const term = compileExpression(expression, (node) => {
    if (node.kind === 'column' && !keysOf(source).some(({ name }) => name === node.name)) usesValue = true;
    return scope(node);
  });
  return { type: term.type, sql: usesValue ? unlessEmpty(term) : term.sql };
}

const explodes = (syntax: object): boolean => JSON.stringify(syntax).includes('"kind":"call","name":"EXPLODE"');
const unlessEmpty = (term: Term): string => `CASE WHEN NOT _empty THEN ${term} END`;
const isPlain = (node: Expression): boolean => node.kind === 'column' || (node.kind === 'field' && isPlain(node.of));
