import { join, sep } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { quoteName, quotePath, quoteText } from '../common/sql-text.js';
import { withPseudonyms } from '../export/pseudonymous-rows.js';
import { Pseudonyms } from '../export/pseudonyms.js';
import { asTable, interruptibly, type ResultColumn, type Selection } from '../export/rows.js';
import { Session } from '../store/session.js';
import { type CatalogTable, qualifiedName } from './catalog.js';
import { QueryError } from './failures.js';
import { checkQuery } from './guard.js';
import { findNeeds, isLookup } from './needs.js';
import type { SnapshotFile, SnapshotSource } from './snapshot.js';
import { parseQuery } from './syntax-tree.js';

export interface SandboxOptions {
  source: SnapshotSource;
  /** Where the snapshot arrives and DuckDB spills. Nothing outside it can be read or written. */
  folder: string;
  memoryMb: number;
  spillMb?: number;
  threads?: number;
  /** The most rows that the caller will read. */
  mostRows?: number;
  /** With one, the query sees only pseudonyms, whatever it calls its columns or does with them. */
  pseudonymKey?: string;
  signal?: AbortSignal;
}

/**
 * Runs a user's query in a DuckDB of its own, over a copy of what it needs from the store. However heavy the query is,
 * the store pays only for the copy.
 */
export async function inSandbox<T>(
  sql: string,
  options: SandboxOptions,
  work: (selection: Selection) => Promise<T>,
): Promise<T> {
  const catalog = await options.source.catalog();
  return withSandbox({ ...options, database: catalog[0]?.database }, async (session) => {
    const loadedSql = await load(session, sql, catalog, options);
    await session.run('BEGIN TRANSACTION READ ONLY');
    return work({ session, sql: loadedSql, scratchFolder: options.folder });
  });
}

/** Runs `work` on an empty DuckDB that can reach only the options' folder. */
export async function withSandbox<T>(
  options: SandboxOptions & { database?: string },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { folder, memoryMb, spillMb, threads, signal } = options;
  const instance = await DuckDBInstance.create(':memory:', {
    memory_limit: `${memoryMb}MiB`,
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    // A push query's copies replace each other under one name.
    enable_external_file_cache: 'false',
    ...(threads && { threads: String(threads) }),
  });
  const session = new Session(await instance.connect());
  try {
    const database = quoteName(options.database ?? 'store');
    // DuckDB checks a path to read both as the pattern that it is given and as the file that it finds.
    await session.run(`
      ATTACH IF NOT EXISTS ':memory:' AS ${database};
      USE ${database};
      SET GLOBAL TimeZone = 'UTC';
      SET temp_directory = ${quoteText(join(folder, 'spill'))};
      ${spillMb ? `SET max_temp_directory_size = '${spillMb}MiB';` : ''}
      SET allowed_directories = [${quoteText(folder + sep)}, ${quotePath(folder + sep)}];
      SET enable_external_access = false;
      SET lock_configuration = true`);
    return await interruptibly(session, signal, () => work(session));
  } finally {
    session.connection.closeSync();
    instance.closeSync();
  }
}

/** Gives the sandbox the store's layout and the rows that the query needs. Resolves to the SQL to run there. */
async function load(session: Session, sql: string, catalog: CatalogTable[], options: SandboxOptions): Promise<string> {
  const { source, folder, pseudonymKey, mostRows = Number.POSITIVE_INFINITY } = options;
  const query = await parseQuery(session, sql);
  checkQuery(query, catalog);
  const schemas = new Set(catalog.map(({ schema }) => `CREATE SCHEMA IF NOT EXISTS ${quoteName(schema)}`));
  const views = catalog.map((table) => createView(table, selectFrom(table.columns, folder, undefined)));
  await session.run(['BEGIN', ...schemas, ...views, 'COMMIT'].join(';'));
  // A misspelt column is reported before anything is copied.
  (await session.connection.prepare(sql)).destroySync();

  if (!pseudonymKey && isLookup(query, catalog, mostRows)) {
    const [file] = await source.copy([Number.isFinite(mostRows) ? `FROM ${asTable({ sql })} LIMIT ${mostRows}` : sql]);
    return selectFrom(file?.columns ?? [], folder, file);
  }
  const needs = findNeeds(query, catalog);
  if (needs.length === 0) return sql;
  if (pseudonymKey) for (const { table } of needs) refuseInternal(table);
  const files = await source.copy(
    needs.map(
      ({ table, columns }) =>
        `SELECT ${columns.map(({ name }) => quoteName(name)).join() || 'true'} FROM ${qualifiedName(table)}`,
    ),
  );
  for (const [index, { table }] of needs.entries()) {
    const copied = { session, sql: selectFrom(table.columns, folder, files[index]), scratchFolder: folder };
    const rows = pseudonymKey ? await withPseudonyms(copied, new Pseudonyms(pseudonymKey)) : copied;
    await session.run(createView(table, rows.sql));
  }
  return sql;
}

/** Pseudonyms go by the names of columns, and those of Warble's working tables do not say what they hold. */
function refuseInternal({ schema, name }: CatalogTable): void {
  if (schema === 'main' || (schema === 'warble' && ['alerts', 'gaps'].includes(name))) return;
  throw new QueryError(
    `${schema}.${name} cannot be given pseudonyms.`,
    'Export the streams and tables of ksql/, warble.alerts or warble.gaps.',
  );
}

function createView(table: CatalogTable, select: string): string {
  return `CREATE OR REPLACE VIEW ${qualifiedName(table)} AS ${select}`;
}

/** Columns that the file lacks are null. With no file there are no rows. */
export function selectFrom(columns: readonly ResultColumn[], folder: string, file: SnapshotFile | undefined): string {
  const copied = new Set(file?.columns.map(({ name }) => name));
  const values = columns.map(
    ({ name, type }) => `CAST(${copied.has(name) ? quoteName(name) : 'NULL'} AS ${type}) AS ${quoteName(name)}`,
  );
  if (!file) return `SELECT ${values} LIMIT 0`;
  // The data folder's path may look like a partition, such as day=1.
  return `SELECT ${values} FROM read_parquet(${quotePath(join(folder, file.name))}, hive_partitioning = false)`;
}
