import { quoteName } from '../../common/sql-text.js';
import { invalid, unsupported } from '../errors.js';
import { compileExpression, compileFilter, type Scope, storable } from '../expressions/compile.js';
import { Term } from '../expressions/term.js';
import { AGGREGATES, type Partial } from '../functions/aggregates.js';
import { resolve } from '../functions/signature.js';
import { type Expression, fingerprint, type Node, type Select } from '../syntax/ast.js';
import { BIGINT, duckType } from '../types.js';
import { columnOutputs, listOutputs, planFilter, sourceScope, WINDOW_BOUNDS } from './columns.js';
import { INPUT, type Stream, type Table } from './entities.js';
import { separateKeys } from './keys.js';
import { assignWindows, countLate } from './windows.js';

export type TablePlan = Pick<Table, 'columns' | 'window' | 'stallsWhen' | 'partials' | 'late' | 'merged' | 'view'>;

/** The aggregates of one query, as they are met in its SELECT and HAVING. */
class Aggregates {
  /** What each row gives them, as `value0`… */
  readonly values: Term[] = [];
  /** Their state, as `partial0`… */
  readonly partials: Partial[] = [];
  private readonly results = new Map<string, Term>();

  constructor(
    private readonly source: Stream,
    private readonly scope: Scope,
  ) {}

  resultOf(call: Node<'call'>): Term {
    const result = this.results.get(fingerprint(call)) ?? this.add(call);
    this.results.set(fingerprint(call), result);
    return result;
  }

  private add({ name, args, line }: Node<'call'>): Term {
    // COUNT(*) and COUNT() are COUNT(ROWTIME).
    const nodes: Expression[] = args.length > 0 ? args : [{ kind: 'column', name: 'ROWTIME', line }];
    const terms = nodes.map((arg) => storable(compileExpression(arg, this.scope)));
    if (name === 'TOPK' && terms.length > 2) unsupported('TOPK with further columns');
    const {
      overload,
      args: [value, ...options],
    } = resolve(name, AGGREGATES[name] ?? [], terms);
    if (value?.type.kind !== terms[0]?.type.kind)
      invalid(`${name} does not take a ${terms[0]?.type.kind} without a CAST.`);
    if (!value || options.some(({ literal }) => literal === undefined))
      invalid(`The arguments of ${name} after the first must be literals.`);
    const { type, partials, finish, nestedState } = overload.plan(
      new Term(`value${this.values.push(value) - 1}`, value.type),
      ...options,
    );
    if (nestedState && this.source.valueFormat.name === 'DELIMITED')
      invalid(`${name} cannot keep its state in the DELIMITED format of ${this.source.name}.`);
    const columns = partials.map((partial) => `${INPUT}.partial${this.partials.push(partial) - 1}`);
    return new Term(`(${finish(...columns)})::${duckType(type)}`, type);
  }
}

export function planTable(select: Select, groupBy: readonly Expression[], source: Stream, line: number): TablePlan {
  const { window } = select;
  if (select.partitionBy) invalid('A query cannot have both GROUP BY and PARTITION BY.');
  if (source.valueFormat.name === 'KAFKA') invalid(`GROUP BY cannot read the KAFKA value format of ${source.name}.`);
  const rowScope = sourceScope(source, select);
  const { keeps, stallsWhen } = planFilter(select, rowScope);
  const keys = groupBy.map((key) => storable(compileExpression(key, rowScope)));
  const outputs = separateKeys(listOutputs(select, source, columnOutputs(source.columns, line)), groupBy, 'GROUP BY');

  const aggregates = new Aggregates(source, rowScope);
  const prints = groupBy.map(fingerprint);
  const groupScope = (clause: 'SELECT' | 'HAVING'): Scope => {
    let afterAggregate = false;
    return (node) => {
      const index = prints.indexOf(fingerprint(node));
      const key = keys[index];
      // Once it has passed an aggregate, ksqlDB knows a key only if that is a plain column.
      if (key && (node.kind === 'column' || !afterAggregate)) {
        compileExpression(node, rowScope);
        return new Term(`${INPUT}.key${index}`, key.type);
      }
      if (node.kind === 'call' && node.name in AGGREGATES) {
        afterAggregate = true;
        return aggregates.resultOf(node);
      }
      if (node.kind !== 'column') return undefined;
      if (window && clause === 'SELECT' && WINDOW_BOUNDS.includes(node.name))
        return new Term(`${INPUT}.${node.name}`, BIGINT);
      rowScope(node);
      return invalid(`${node.name} is in the ${clause}, but neither in the GROUP BY nor inside an aggregate.`);
    };
  };
  const columns = [...outputs.keys, ...outputs.values].map(({ name, expression }, index) => ({
    name,
    key: index < keys.length,
    term: compileExpression(expression, groupScope('SELECT')),
  }));
  const having = select.having ? compileFilter(select.having, groupScope('HAVING'), 'HAVING') : 'true';
  if (aggregates.partials.length === 0) invalid('GROUP BY needs an aggregate in the SELECT or the HAVING.');

  const keyNames = keys.map((_, index) => `key${index}`);
  const bounds = window ? WINDOW_BOUNDS : [];
  const groups = [...bounds, ...keyNames].join(', ');
  const inputs = [
    // DuckDB groups -0.0 with 0.0 under whichever came first. Adding zero makes that 0.0.
    ...keys.map(
      (key, index) => `(${key}${key.type.kind === 'DOUBLE' ? ' + 0' : ''})::${duckType(key.type)} AS key${index}`,
    ),
    ...aggregates.values.map((value, index) => `(${value})::${duckType(value.type)} AS value${index}`),
  ];
  const rows = (input: string, lastOffset: number): string => `
    SELECT *, ${lastOffset} + row_number() OVER () AS _offset
    FROM (SELECT ${inputs.join(', ')}, ROWTIME AS _time FROM ${input} ${INPUT} WHERE ${keeps})
    WHERE ${keyNames.map((key) => `${key} IS NOT NULL`).join(' AND ')}`;
  const grouped = (from: string, sql: (partial: Partial, column: string) => string): string => {
    const partials = aggregates.partials.map(
      (partial, index) => `${sql(partial, `partial${index}`)} AS partial${index}`,
    );
    return `SELECT ${groups}, ${partials.join(', ')}, max(_time) AS _time, max(_offset) AS _offset FROM ${from} GROUP BY ${groups}`;
  };
  const merged = (state: string): string => grouped(state, ({ merge }, column) => merge(column));
  const results = columns.map(({ name, term }) => `(${term})::${duckType(term.type)} AS ${quoteName(name)}`);

  return {
    columns: columns.map(({ name, key, term }) => ({ name, key, type: term.type })),
    window,
    stallsWhen,
    partials: (input, { lastOffset, clock }) =>
      grouped(
        `(${window ? assignWindows(rows(input, lastOffset), window, clock) : rows(input, lastOffset)})`,
        ({ start }) => start,
      ),
    late: (input, { clock }) =>
      window && clock !== undefined ? countLate(rows(input, 0), window, clock) : 'SELECT 0 AS late',
    merged,
    view: (state) =>
      `SELECT ${[...bounds, ...results].join(', ')}, _time, _offset FROM (${merged(state)}) ${INPUT} WHERE ${having}`,
  };
}
