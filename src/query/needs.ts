// Works out how little of the store a query needs, since that much is copied for it.
import type { ResultColumn } from '../export/rows.js';
import type { CatalogTable } from './catalog.js';
import { findTable } from './guard.js';
import { listOf, nameOf, nodeOf, nodesOf, type SyntaxNode } from './syntax-tree.js';

export interface TableNeed {
  table: CatalogTable;
  columns: ResultColumn[];
}

/** Errs towards too much: a column is left out only if nothing in the query could mean it. */
export function findNeeds(query: SyntaxNode, catalog: readonly CatalogTable[]): TableNeed[] {
  const described = new Set(nodesOf(query).flatMap((node) => (node.show_type === 'DESCRIBE' ? nodesOf(node) : [])));
  const nodes = nodesOf(query).filter((node) => !described.has(node));
  const words = new Set(nodes.flatMap((node) => Object.values(node).flat().map(nameOf)));
  // In `to_json(t)`, a table stands for its whole row.
  const values = new Set(nodes.map((node) => nameOf(listOf(node.column_names).at(-1))));
  const everyColumn = nodes.some(takesUnnamedColumns);
  const references = nodes.filter((node) => node.type === 'BASE_TABLE');

  return catalog.flatMap((table) => {
    const own = references.filter((node) => findTable(node, [table]));
    if (own.length === 0) return [];
    const whole = everyColumn || own.some((node) => values.has(nameOf(node.alias || node.table_name)));
    const named = table.columns.filter(({ name }) => whole || words.has(nameOf(name)));
    return [{ table, columns: named }];
  });
}

function takesUnnamedColumns(node: SyntaxNode): boolean {
  return (
    node.class === 'STAR' ||
    node.class === 'POSITIONAL_REFERENCE' ||
    node.type === 'PIVOT' ||
    node.ref_type === 'NATURAL' ||
    (node.type !== 'TABLE_FUNCTION' && listOf(node.column_name_alias).length > 0)
  );
}

const MOST_LOOKUP_ROWS = 10_001;
const MOST_LOOKUP_NODES = 200;
const MOST_LOOKUP_COLUMNS = 20;
const PLAIN_CLASSES = new Set(['COLUMN_REF', 'CONSTANT', 'COMPARISON', 'CONJUNCTION', 'BETWEEN']);
const PLAIN_OPERATORS = new Set([
  'COMPARE_IN',
  'COMPARE_NOT_IN',
  'OPERATOR_NOT',
  'OPERATOR_IS_NULL',
  'OPERATOR_IS_NOT_NULL',
]);

/**
 * Whether the query only picks a few rows of one table, by plain comparisons. Finding those rows costs the store less
 * than copying the table would. `mostRows` is how many the caller will read.
 */
export function isLookup(query: SyntaxNode, catalog: readonly CatalogTable[], mostRows: number): boolean {
  const from = nodeOf(query.from_table);
  const selected = listOf(query.select_list).map(nodeOf);
  const modifiers = listOf(query.modifiers).map(nodeOf);
  const limit = modifiers.find(({ type }) => type === 'LIMIT_MODIFIER');
  const rows = limit ? wholeNumber(limit.limit) + (limit.offset ? wholeNumber(limit.offset) : 0) : mostRows;
  const nodes = nodesOf(query);
  return (
    rows <= MOST_LOOKUP_ROWS &&
    nodes.length <= MOST_LOOKUP_NODES &&
    from.type === 'BASE_TABLE' &&
    findTable(from, catalog) !== undefined &&
    listOf(nodeOf(query.cte_map).map).length === 0 &&
    listOf(query.group_sets).length === 0 &&
    query.aggregate_handling === 'STANDARD_HANDLING' &&
    !query.sample &&
    !from.sample &&
    modifiers.every((modifier) => modifier === limit || modifier.type === 'ORDER_MODIFIER') &&
    selected.length <= MOST_LOOKUP_COLUMNS &&
    nodes.every((node) => node.class === undefined || isPlain(node) || (node === selected[0] && node.class === 'STAR'))
  );
}

function isPlain(expression: SyntaxNode): boolean {
  // The parser spells true and false as casts.
  if (expression.class === 'CAST') return nodeOf(expression.cast_type).id === 'BOOLEAN';
  return PLAIN_CLASSES.has(String(expression.class)) || PLAIN_OPERATORS.has(String(expression.type));
}

function wholeNumber(expression: unknown): number {
  const { type, value } = nodeOf(nodeOf(expression).value);
  return nodeOf(type).id === 'INTEGER' && typeof value === 'number' ? value : Number.POSITIVE_INFINITY;
}
