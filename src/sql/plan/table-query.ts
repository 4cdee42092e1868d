import { quoteName } from '../../common/sql-text.js';
import { invalid } from '../errors.js';
import { compileExpression, compileFilter, type Scope, storable } from '../expressions/compile.js';
import { Term } from '../expressions/term.js';
import { AGGREGATES, type AggregateTable, type Partial } from '../functions/aggregates.js';
import { REVERSIBLE_AGGREGATES } from '../functions/reversible-aggregates.js';
import { SESSION_AGGREGATES } from '../functions/session-aggregates.js';
import { resolve } from '../functions/signature.js';
import { type Expression, fingerprint, type Node, type Select } from '../syntax/ast.js';
import { BIGINT, duckType } from '../types.js';
import { columnOutputs, listOutputs, planFilter, type Source, sourceScope, WINDOW_BOUNDS } from './columns.js';
import { INPUT, type Table } from './entities.js';
import { separateKeys } from './keys.js';
import { SIGN } from './operators.js';
import { assignEndToEnd, assignWindows, countLate } from './windows.js';

export type TablePlan = Pick<
  Table,
  | 'columns'
  | 'window'
  | 'stallsWhen'
  | 'partials'
  | 'rowPartials'
  | 'changes'
  | 'keepsLists'
  | 'aggregation'
  | 'late'
  | 'merged'
  | 'view'
  | 'recount'
>;

/** The aggregates of one query, as they are met in its SELECT and HAVING. */
class Aggregates {
  /** What each row gives them, as `value0`… */
  readonly values: Term[] = [];
  /** Their state, as `partial0`… */
  readonly partials: Partial[] = [];
  private readonly results = new Map<string, Term>();

  constructor(
    private readonly functions: AggregateTable,
    private readonly source: Source,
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
    const overloads =
      this.functions[name] ?? invalid(`${name} cannot aggregate a table, as it cannot take a row back.`);
    // The further columns of TOPK travel with its first.
    const further = name === 'TOPK' ? terms.splice(1, terms.length - 2) : [];
    const {
      overload,
      args: [value, ...options],
    } = resolve(name, overloads, terms);
    if (value?.type.kind !== terms[0]?.type.kind)
      invalid(`${name} does not take a ${terms[0]?.type.kind} without a CAST.`);
    if (!value || options.some(({ literal }) => literal === undefined))
      invalid(`The arguments of ${name} after the first must be literals.`);
    const stored = (term: Term): Term => new Term(`value${this.values.push(term) - 1}`, term.type);
    const { type, partials, finish, nestedState } = overload.plan(stored(value), ...options, ...further.map(stored));
    if (nestedState && this.source.valueFormat.name === 'DELIMITED')
      invalid(`${name} cannot keep its state in the DELIMITED format of ${this.source.name}.`);
    const columns = partials.map((partial) => `${INPUT}.partial${this.partials.push(partial) - 1}`);
    return new Term(`(${finish(...columns)})::${duckType(type)}`, type);
  }
}

/** `signed` says that the rows are a table's, and have a `SIGN`. */
export function planTable(
  select: Select,
  groupBy: readonly Expression[],
  source: Source,
  line: number,
  signed = false,
): TablePlan {
  const { window } = select;
  if (window && signed) invalid('WINDOW needs a stream, and this query reads a table.');
  if (select.partitionBy) invalid('A query cannot have both GROUP BY and PARTITION BY.');
  if (source.valueFormat.name === 'KAFKA') invalid(`GROUP BY cannot read the KAFKA value format of ${source.name}.`);
  const rowScope = sourceScope(source, select);
  const { keeps, stallsWhen } = planFilter(select, rowScope);
  const keys = groupBy.map((key) => storable(compileExpression(key, rowScope)));
  const outputs = separateKeys(listOutputs(select, source, columnOutputs(source.columns, line)), groupBy, 'GROUP BY');

  const aggregates = new Aggregates(
    signed ? REVERSIBLE_AGGREGATES : window?.session ? SESSION_AGGREGATES : AGGREGATES,
    source,
    rowScope,
  );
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
    ...(signed ? [SIGN] : []),
  ];
  const rows = (input: string, lastOffset: number, ...carried: string[]): string => `
    SELECT *, ${lastOffset} + row_number() OVER () AS _offset
    FROM (SELECT ${[...inputs, ...carried].join(', ')}, ${signed ? '' : 'ROWTIME AS '}_time FROM ${input} ${INPUT} WHERE ${keeps})
    WHERE ${keyNames.map((key) => `${key} IS NOT NULL`).join(' AND ')}`;
  const listPartials = (sql: (partial: Partial, column: string) => string): string =>
    aggregates.partials.map((partial, index) => `${sql(partial, `partial${index}`)} AS partial${index}`).join(', ');
  const grouped = (from: string, sql: (partial: Partial, column: string) => string, by = groups): string =>
    `SELECT ${by}, ${listPartials(sql)}, max(_time) AS _time, max(_offset) AS _offset FROM ${from} GROUP BY ${by}`;
  const merged = (state: string): string => grouped(state, ({ merge }, column) => merge(column));
  const results = columns.map(({ name, term }) => `(${term})::${duckType(term.type)} AS ${quoteName(name)}`);
  const view = (state: string): string =>
    `SELECT ${[...bounds, ...results].join(', ')}, _time, _offset FROM (${merged(state)}) ${INPUT} WHERE ${having}`;

  return {
    columns: columns.map(({ name, key, term }) => ({ name, key, type: term.type })),
    window,
    stallsWhen,
    partials: (input, { lastOffset, clock }) =>
      grouped(
        `(${window ? assignWindows(rows(input, lastOffset), window, clock) : rows(input, lastOffset)})`,
        ({ start }) => start,
      ),
    rowPartials: (input, lastOffset) =>
      `SELECT * EXCLUDE ("#row") FROM (${grouped(
        `(SELECT *, _offset AS "#row" FROM (${rows(input, lastOffset, '_origin')}))`,
        ({ start }) => start,
        `${keyNames.join(', ')}, _origin, "#row"`,
      )})`,
    changes: (added, state) => `
      SELECT ${results.join(', ')}, _time AS ROWTIME, _offset, _origin, NOT coalesce(${having}, false) AS _empty
      FROM (
        SELECT ${groups}, ${listPartials(({ merge }, column) => merge(column, ' OVER so_far'))},
          max(_time) OVER so_far AS _time, _offset, _origin
        FROM (FROM (${merged(`(FROM ${state} SEMI JOIN ${added} USING (${groups}))`)}) UNION ALL BY NAME FROM ${added})
        WINDOW so_far AS (PARTITION BY ${groups} ORDER BY _offset ROWS UNBOUNDED PRECEDING)) ${INPUT}
      WHERE _origin IS NOT NULL ORDER BY _offset`,
    keepsLists: aggregates.partials.some(({ isList }) => isList),
    aggregation: JSON.stringify({ ...select, where: undefined }, (key, value) => (key === 'line' ? undefined : value)),
    late: (input, { clock }) =>
      window && clock !== undefined ? countLate(rows(input, 0), window, clock) : 'SELECT 0 AS late',
    merged,
    view,
    recount(input, start) {
      const kept = `SELECT ${inputs.join(', ')}, ROWTIME AS _time, _offset FROM ${input} ${INPUT} WHERE ${keeps}`;
      // DuckDB would move "IS NOT NULL" into the scan, and work out each key twice.
      const hasKeys = keyNames.map((key) => `count(${key}) > 0`).join(' AND ');
      const from = `(${window ? assignEndToEnd(kept, window, start) : kept})`;
      return view(`(${grouped(from, (partial) => partial.start)} HAVING ${hasKeys})`);
    },
  };
}
