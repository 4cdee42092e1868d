import type { CatalogTable } from './catalog.js';
import { QueryError } from './failures.js';
import { listOf, nameOf, nodeOf, nodesOf, READ_ONLY_REMEDY, type SyntaxNode } from './syntax-tree.js';

/** What may stand after FROM. */
const SOURCES = new Set([
  'BASE_TABLE',
  'SUBQUERY',
  'JOIN',
  'TABLE_FUNCTION',
  'EXPRESSION_LIST',
  'EMPTY',
  'PIVOT',
  'SHOW_REF',
]);

const TABLE_FUNCTIONS = new Set([
  ...['range', 'generate_series', 'unnest', 'repeat', 'repeat_row', 'json_each', 'json_tree', 'pg_timezone_names'],
  ...['duckdb_columns', 'duckdb_functions', 'duckdb_keywords', 'duckdb_schemas', 'duckdb_tables', 'duckdb_types'],
  ...['duckdb_views', 'pragma_table_info', 'pragma_version'],
]);

const LISTINGS = new Set(['', '"tables"', '"schemas"', '"databases"', '__show_tables_expanded']);

/** The few scalar functions that do more than compute. `json_serialize_plan` binds any SQL, and so opens files. */
const IMPURE_FUNCTIONS = new Set([
  ...['current_setting', 'getenv', 'getvariable', 'json_serialize_plan', 'write_log', 'nextval', 'currval'],
  ...['sleep_ms', 'pg_sleep'],
]);

/** Throws unless the query reads only the catalog's tables, the catalog itself, and values that it computes. */
export function checkQuery(query: SyntaxNode, catalog: readonly CatalogTable[]): void {
  const nodes = nodesOf(query);
  const ownNames = new Set(
    nodes.flatMap((node) => listOf(nodeOf(node.cte_map).map).map((cte) => nameOf(nodeOf(cte).key))),
  );
  for (const node of nodes) {
    if (node.from_table && !SOURCES.has(String(nodeOf(node.from_table).type))) refuse('This kind of FROM');
    if (IMPURE_FUNCTIONS.has(nameOf(node.function_name))) refuse(`The function ${node.function_name}`);
    if (node.type === 'SHOW_REF' && !LISTINGS.has(nameOf(node.table_name))) refuse(`SHOW ${node.table_name}`);
    if (node.type === 'TABLE_FUNCTION') {
      const name = nameOf(nodeOf(node.function).function_name);
      if (!TABLE_FUNCTIONS.has(name)) refuse(`The table function ${name}`);
    }
    if (node.type === 'BASE_TABLE') checkTable(node, catalog, ownNames);
  }
}

function checkTable(node: SyntaxNode, catalog: readonly CatalogTable[], ownNames: ReadonlySet<string>): void {
  if (findTable(node, catalog)) return;
  const name = nameOf(node.table_name);
  const qualifiers = [node.catalog_name, node.schema_name].map(nameOf).filter(Boolean);
  // DuckDB takes an unknown name with a dot for a file. That goes for a WITH name used outside its scope too.
  if (qualifiers.length === 0 && ownNames.has(name) && !name.includes('.')) return;
  if (qualifiers.join('.') === 'information_schema' && /^[a-z]+(_[a-z]+)*$/.test(name)) return;
  const known = catalog.filter(({ schema }) => schema === 'main').map((table) => nameOf(table.name));
  throw new QueryError(
    `There is no stream or table named ${[...qualifiers, node.table_name].join('.')}, and queries cannot read files.`,
    known.length > 0 ? `These exist: ${known.join(', ')}.` : 'This data folder has none yet: "warble run" makes them.',
  );
}

/** The table that a `BASE_TABLE` node names. */
export function findTable(node: SyntaxNode, catalog: readonly CatalogTable[]): CatalogTable | undefined {
  const qualifier = [node.catalog_name, node.schema_name].map(nameOf).filter(Boolean).join('.');
  return catalog.find(({ database, schema, name }) => {
    const spellings = [schema, `${database}.${schema}`, ...(schema === 'main' ? ['', database] : [])];
    return nameOf(name) === nameOf(node.table_name) && spellings.includes(qualifier);
  });
}

function refuse(what: string): never {
  throw new QueryError(
    `${what} is not allowed: queries cannot reach files, settings or the network.`,
    READ_ONLY_REMEDY,
  );
}
