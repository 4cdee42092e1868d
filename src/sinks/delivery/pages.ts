// Reads the rows that a sink has yet to get, a page at a time.
import type { DuckDBValue } from '@duckdb/node-api';
import { toJson, type Value } from '../../common/json.js';
import { notExpired, readExpiredWindows } from '../../store/expired.js';
import {
  isPostOf,
  keepsPostTimes,
  listRelations,
  logName,
  type Relation,
  type RelationProgress,
  stateName,
  visibleColumns,
} from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import { type Mark, type SinkPosition, undelivered } from '../../store/sink-positions.js';
import type { Feed, SinkRow } from '../sink.js';
import { columnList, plainName, toRow } from './feed.js';

export const PAGE_SIZE = 5000;

export interface PageRequest {
  session: Session;
  relation: Relation & RelationProgress;
  position: SinkPosition;
}

export interface Page {
  rows: SinkRow[];
  /** What the sink has had once it has these rows. */
  mark: Mark;
  more: boolean;
}

async function dueRows({ session, relation, position }: PageRequest): Promise<string> {
  const unsent = undelivered(position, relation);
  if (relation.kind === 'stream' || !relation.window) return unsent;
  const whole = notExpired(await readExpiredWindows(session), relation.name);
  return `${unsent} AND ${whole} AND WINDOWEND <= ${relation.closedThrough ?? Number.MIN_SAFE_INTEGER}`;
}

/** A table's view merges all of its state, so this looks at the state, where a row may still be in several parts. */
export async function countDueRows(reading: PageRequest): Promise<number> {
  const { kind, name } = reading.relation;
  const [row] = await reading.session.rows<{ due: number }>(
    `SELECT count(*) AS due FROM ${(kind === 'stream' ? logName : stateName)(name)} WHERE ${await dueRows(reading)}`,
  );
  return row?.due ?? 0;
}

/** Resolves to undefined when nothing is due. */
export async function readPage(reading: PageRequest, feed: Feed): Promise<Page | undefined> {
  const due = await dueRows(reading);
  if (feed.kind === 'stream') return readStream(reading, feed, due);
  return (feed.kind === 'table' ? readChanges : readWindows)(reading, feed, due);
}

async function select(session: Session, sql: string): Promise<DuckDBValue[][]> {
  return (await session.connection.runAndReadAll(sql)).getRows();
}

async function readStream(
  { session, relation }: PageRequest,
  { fields }: Feed,
  due: string,
): Promise<Page | undefined> {
  const log = logName(relation.name);
  const [span] = await session.rows<{ last: number | null; earliest: string; latest: string }>(`
    SELECT max(_offset) AS last, min(ROWTIME)::VARCHAR AS earliest, max(ROWTIME)::VARCHAR AS latest
    FROM ${log} WHERE ${due} AND _offset < (SELECT min(_offset) FROM ${log} WHERE ${due}) + ${PAGE_SIZE}`);
  if (!span?.last) return undefined;
  const all = await listRelations(session);
  const during = keepsPostTimes(relation, all) ? ` AND c.time BETWEEN ${span.earliest} AND ${span.latest}` : '';
  // A post's rows share their time, and the first of them may have been on an earlier page, or in another store.
  const number = relation.isShare
    ? "coalesce(_record, '1')"
    : '(row_number() OVER (PARTITION BY _post, ROWTIME ORDER BY _offset))::VARCHAR';
  const found = await select(
    session,
    `WITH page AS (
       SELECT ${columnList(relation)}, _post, _offset FROM ${log} r WHERE ${due} AND _offset <= ${span.last}
       AND NOT EXISTS (FROM warble.erased c WHERE ${isPostOf(relation, all)}${during})
     ), numbered AS (
       SELECT _offset, ${number} AS _number FROM ${log}
       WHERE ROWTIME BETWEEN ${span.earliest} AND ${span.latest} AND _offset <= ${span.last}
         AND ROWTIME IN (SELECT ROWTIME FROM page))
     SELECT ${columnList(relation)}, _post, _number FROM page JOIN numbered USING (_offset) ORDER BY _offset`,
  );
  const rows = found.map((columns): SinkRow => {
    const values = toRow(columns, fields);
    const [origin, suffix] = columns.slice(fields.length);
    const post = typeof origin === 'string' ? origin : null;
    const time = Number(values.rowtime);
    return { id: post !== null && suffix === '1' ? post : `${post ?? time}#${suffix}`, post, time, values };
  });
  return { rows, mark: { offset: span.last, through: 0 }, more: span.last < relation.lastOffset };
}

/** A page never splits a window. */
async function readWindows({ session, relation }: PageRequest, feed: Feed, due: string): Promise<Page | undefined> {
  const [span] = await session.rows<{ first: number | null; last: number; final: number }>(`
    SELECT min(WINDOWEND) AS first, max(WINDOWEND) FILTER (earlier < ${PAGE_SIZE}) AS last, max(WINDOWEND) AS final
    FROM (SELECT WINDOWEND, sum(count(*)) OVER (ORDER BY WINDOWEND) - count(*) AS earlier
          FROM ${stateName(relation.name)} WHERE ${due} GROUP BY WINDOWEND)`);
  if (!span || span.first === null) return undefined;
  const found = await select(
    session,
    `SELECT ${columnList(relation)} FROM ${logName(relation.name)}
     WHERE WINDOWEND BETWEEN ${span.first} AND ${span.last} AND ${due} ORDER BY WINDOWEND, _offset`,
  );
  const mark = { offset: relation.lastOffset, through: span.last };
  return { rows: tableRows(found, relation, feed), mark, more: span.last < span.final };
}

/** A table without windows is never final, so each key's value is sent whenever it has changed. */
async function readChanges({ session, relation }: PageRequest, feed: Feed, due: string): Promise<Page | undefined> {
  const [span] = await session.rows<{ last: number | null }>(`
    SELECT max(_offset) AS last
    FROM (SELECT _offset FROM ${stateName(relation.name)} WHERE ${due} ORDER BY _offset LIMIT ${PAGE_SIZE})`);
  if (!span?.last) return undefined;
  const found = await select(
    session,
    `SELECT ${columnList(relation)} FROM ${logName(relation.name)}
     WHERE ${due} AND _offset <= ${span.last} ORDER BY _offset`,
  );
  const mark = { offset: span.last, through: 0 };
  return { rows: tableRows(found, relation, feed), mark, more: span.last < relation.lastOffset };
}

function tableRows(found: readonly DuckDBValue[][], relation: Relation, { fields }: Feed): SinkRow[] {
  const keys = visibleColumns(relation).flatMap(({ name, key }) => (key ? [plainName(name)] : []));
  return found.map((columns) => {
    const values = toRow(columns, fields);
    const id = keys.map((name) => keyText(values[name] ?? null)).join(':');
    return { id, post: null, time: relation.window ? Number(values.windowstart) : null, values };
  });
}

function keyText(value: Value): string {
  return (typeof value === 'object' ? toJson(value) : String(value)).replace(/[%:]/g, encodeURIComponent);
}
