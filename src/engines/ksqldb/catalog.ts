import { DAY, HOUR, MINUTE, SECOND } from '../../common/time.js';
import type { Relation } from '../../store/relations.js';
import type { KsqlRest } from './rest.js';
import { backquote, hideInputs } from './table-input.js';

export interface FieldType {
  type: string;
  fields?: Field[] | null;
  memberSchema?: FieldType | null;
  parameters?: { precision?: number; scale?: number };
}

export interface Field {
  name: string;
  schema: FieldType;
  type?: string;
}

interface RunningQuery {
  id: string;
  queryString: string;
  queryType: string;
  /** It says RUNNING for a paused query too. */
  state: string;
  statusCount?: Record<string, number>;
}

/** The answer to DESCRIBE. */
export interface SourceDescription {
  name: string;
  type: 'STREAM' | 'TABLE';
  topic: string;
  partitions: number;
  keyFormat: string;
  valueFormat: string;
  windowType: string | null;
  /** The column that gives ROWTIME, or nothing. */
  timestamp: string;
  fields: Field[];
  statement: string;
  readQueries: RunningQuery[];
  writeQueries: RunningQuery[];
  sourceConstraints: string[];
  /** Not the server's. It is set for a table whose lateness Warble judges, and whose grace on the server is longer. */
  declaredWindow?: Window;
}

export type Window = NonNullable<Relation['window']>;

/** A stream or table, as the server has it. */
export interface Source extends SourceDescription {
  window: Window | undefined;
  writers: Query[];
}

export interface Query {
  id: string;
  /** Its consumer group, which also starts the names of its internal topics. */
  group: string;
  state: string;
  sql: string;
  inputs: Source[];
  output: Source;
}

/** The server's streams and tables, each after those that it reads. It is the truth, whoever applied the SQL. */
export interface ServerSchema {
  sources: Source[];
  queries: Query[];
}

export const HISTORY_STREAM = 'MIGRATION_EVENTS';
export const HISTORY_TABLE = 'MIGRATION_SCHEMA_VERSIONS';
const BOOKKEEPING = [HISTORY_STREAM, HISTORY_TABLE, 'KSQL_PROCESSING_LOG'];

export async function listSources(rest: KsqlRest): Promise<string[]> {
  type Named = { name: string }[];
  const [{ streams }, { tables }] =
    await rest.execute<[{ streams: Named }, { tables: Named }]>('SHOW STREAMS; SHOW TABLES;');
  return [...streams, ...tables].map(({ name }) => name);
}

export async function describeSources(rest: KsqlRest, names: readonly string[]): Promise<SourceDescription[]> {
  if (names.length === 0) return [];
  const statements = names.map((name) => `DESCRIBE ${backquote(name)};`).join('\n');
  const answers = await rest.execute<{ sourceDescription: SourceDescription }[]>(statements);
  return answers.map(({ sourceDescription }) => sourceDescription);
}

export async function readCatalog(rest: KsqlRest, serviceId: string): Promise<ServerSchema> {
  const names = (await listSources(rest)).filter((name) => !BOOKKEEPING.includes(name));
  return toCatalog(await describeSources(rest, names.sort()), serviceId);
}

export function toCatalog(descriptions: readonly SourceDescription[], serviceId: string): ServerSchema {
  const sources = hideInputs(descriptions).map(
    (description): Source => ({
      ...description,
      window: description.declaredWindow ?? windowOf(description),
      writers: [],
    }),
  );
  for (const output of sources) {
    output.writers = output.writeQueries
      .map(({ id, state, statusCount, queryString }) => ({
        id,
        group: `_confluent-ksql-${serviceId}query_${id}`,
        state: statusCount?.PAUSED ? 'PAUSED' : state,
        sql: queryString,
        inputs: sources.filter(({ readQueries }) => readQueries.some((query) => query.id === id)),
        output,
      }))
      .sort((a, b) => a.id.localeCompare(b.id));
  }
  const ordered = withAncestors(sources);
  return { sources: ordered, queries: ordered.flatMap(({ writers }) => writers) };
}

/** The server describes a statement with this property, and refuses one that has it. */
export const runnable = (statement: string): string => statement.replace(/CLEANUP_POLICY='[^']*', /, '');

/** Whether a query is an INSERT INTO, and not the one that made its stream or table. */
export const isInsert = ({ id }: { id: string }): boolean => id.startsWith('INSERTQUERY');

/** Whether a query sends its rows through this topic of its own. */
export const isRepartitionOf = ({ group }: Query, topic: string): boolean =>
  topic.startsWith(`${group}-`) && topic.endsWith('-repartition');

export const inputsOf = ({ writers }: Source): Source[] => [...new Set(writers.flatMap(({ inputs }) => inputs))];

/** These sources and all that they derive from, each after its inputs. */
export function withAncestors(sources: readonly Source[]): Source[] {
  const met = new Set<Source>();
  const visit = (source: Source): Source[] => {
    if (met.has(source)) return [];
    met.add(source);
    return [...inputsOf(source).flatMap(visit), source];
  };
  return sources.flatMap(visit);
}

export function derivesFrom(source: Source, topic: string): boolean {
  return withAncestors([source]).some((ancestor) => ancestor.topic === topic);
}

const UNITS: Record<string, number> = { MILLISECOND: 1, SECOND, MINUTE, HOUR, DAY };

/** The server gives a window's size only in the statement, which it spells in one way. */
function windowOf({ windowType, statement }: SourceDescription): Window | undefined {
  const clause = /\bWINDOW (?:\S+ )?(?:TUMBLING|HOPPING|SESSION) ?\(([^)]*)\)/.exec(
    statement.replace(/'[^']*'/g, "''"),
  )?.[1];
  const duration = (name: string): number | undefined => {
    const [, amount, unit = ''] = new RegExp(`${name} ?(\\d+) (\\w+?)S?\\b`).exec(clause ?? '') ?? [];
    return amount === undefined ? undefined : Number(amount) * (UNITS[unit] ?? 0);
  };
  const session = windowType === 'SESSION';
  // A session's gap comes first, with no keyword.
  const sizeMs = duration(session ? '^' : 'SIZE');
  if (!windowType || !sizeMs) return undefined;
  const defaultGrace = /\bEMIT FINAL\b/.test(statement) ? 0 : Math.max(DAY - sizeMs, 0);
  const graceMs = duration('GRACE PERIOD') ?? defaultGrace;
  return { sizeMs, advanceMs: duration('ADVANCE BY') ?? sizeMs, graceMs, ...(session && { session }) };
}
