import type { Grid, ParametersOf, ResultOf } from '../../api/panels.js';
import type { Value } from '../../common/json.js';
import { quoteName } from '../../common/sql-text.js';
import { JOBS_BY_OUTPUT, MAP_TOPIC } from '../../post/topics.js';
import { type Column, logName, visibleColumns } from '../../store/relations.js';
import { HttpError } from '../http-error.js';
import type { PanelScope } from '../panel-scope.js';
import type { KnownRelation, StoreOutline } from '../store-outline.js';

/** The steps of the pipeline that SQL does not show, by the topic that they write. */
const JOBS = new Map([...JOBS_BY_OUTPUT, [MAP_TOPIC, { name: 'map', reads: () => 'geo_count' }]]);
const CHART_WINDOWS = 200;

/** Browsers round integers past 2^53, so those travel as strings. */
export function exactRows(rows: Value[][]): Grid['rows'] {
  return JSON.parse(JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
}

export function findRelation({ relations }: StoreOutline, name: string): KnownRelation {
  const named = (wanted: string): KnownRelation | undefined => relations.find((relation) => relation.name === wanted);
  const relation = named(name) ?? named(name.toUpperCase());
  if (!relation) throw new HttpError(404, `ksql/ defines no stream or table named ${name}.`);
  return relation;
}

const measureOf = ({ columns }: KnownRelation): Column | undefined =>
  columns.find(({ key, type }) => !key && /^(BIGINT|INTEGER|DOUBLE|DECIMAL\(.*\))$/.test(type));

/** All of a relation, newest and then largest first. */
export function relationRows(relation: KnownRelation): string {
  const measure = measureOf(relation);
  const order =
    relation.kind === 'stream'
      ? ['_offset DESC']
      : [
          ...(relation.window ? ['WINDOWSTART DESC'] : []),
          ...(measure ? [`${quoteName(measure.name)} DESC`] : []),
          ...relation.columns.filter(({ key }) => key).map(({ name }) => quoteName(name)),
          '_offset',
        ];
  const columns = visibleColumns(relation).map(({ name }) => quoteName(name));
  return `SELECT ${columns} FROM ${logName(relation.name)} ORDER BY ${order}`;
}

export async function readPipeline(scope: PanelScope): Promise<ResultOf<'pipeline'>> {
  const { relations } = scope.catalog;
  const topics = relations.map(({ topic }) => topic);
  const steps = [];
  for (const { name, kind, topic, window, sources, sql, keptFrom } of relations) {
    const [{ rows = 0 } = {}] = await scope.rows<{ rows: number }>(`SELECT count(*) AS rows FROM ${logName(name)}`);
    const writer = JOBS.get(topic);
    const source = relations.find((other) => other.topic === writer?.reads(topics));
    const job = writer && source ? { name: writer.name, source: source.name } : null;
    steps.push({ name, kind, topic, window: window ?? null, sources, job, sql, rows, keptFrom });
  }
  return { relations: steps };
}

export async function readRelation(
  scope: PanelScope,
  { name, limit = 100 }: ParametersOf<'relation'>,
): Promise<ResultOf<'relation'>> {
  const relation = findRelation(scope.catalog, name);
  const columns = visibleColumns(relation).map(({ name, type }) => ({ name, type }));
  const rows = await scope.rows(`${relationRows(relation)} LIMIT ${limit + 1}`);
  return {
    columns,
    rows: exactRows(rows.slice(0, limit).map((row) => columns.map((column) => row[column.name] ?? null))),
    truncated: rows.length > limit,
    chart: await readChart(scope, relation),
  };
}

async function readChart(scope: PanelScope, relation: KnownRelation): Promise<ResultOf<'relation'>['chart']> {
  const measure = measureOf(relation);
  if (!relation.window || !measure) return null;
  const points = await scope.rows<{ time: number; value: number }>(
    `SELECT WINDOWSTART AS time, sum(${quoteName(measure.name)})::DOUBLE AS value FROM ${logName(relation.name)}
     GROUP BY WINDOWSTART HAVING isfinite(sum(${quoteName(measure.name)})::DOUBLE) ORDER BY 1 DESC LIMIT ${CHART_WINDOWS}`,
  );
  return { column: measure.name, step: relation.window.advanceMs, points: points.reverse() };
}
