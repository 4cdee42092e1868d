import { type Row, toJson } from '../../common/json.js';
import { quoteName, quoteText } from '../../common/sql-text.js';
import type { KafkaRecord, PartitionBatch } from '../../kafka/driver.js';
import {
  type Column,
  logName,
  type Relation,
  type RelationProgress,
  registerRelation,
  stateName,
  unregisterRelation,
} from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import { inputsOf, isInsert, type Source, withAncestors } from './catalog.js';
import { decodeStreamRecord, decodeTableRecord, duckdbType, isKey } from './decode.js';
import { CLOCK_HEADER } from './table-input.js';

export type StreamRow = Row & { ROWTIME: number };

const column = (name: string, type: string, key = false): Column => ({ name, type, key });

export function toRelation(source: Source): Relation {
  const { name, type, topic, fields, window, statement, writers } = source;
  const creator = writers.find((query) => !isInsert(query));
  return {
    name,
    kind: type === 'STREAM' ? 'stream' : 'table',
    topic,
    columns: fields.map((field) => column(field.name, duckdbType(field.schema), isKey(field))),
    ...(window && { window }),
    sources: inputsOf(source).map((input) => input.name),
    ...(creator && { queryId: creator.id }),
    sql: [...new Set([statement, ...writers.map(({ sql }) => sql)])].join('\n'),
  };
}

/** All but `_offset`. */
function storedColumns({ kind, columns, window, isShare }: Relation): Column[] {
  const origin = ['_post', '_network', ...(isShare ? ['_record'] : [])].map((name) => column(name, 'VARCHAR'));
  if (kind === 'stream') return [...columns, column('ROWTIME', 'BIGINT'), column('_clock', 'BIGINT'), ...origin];
  // A session that grows is deleted under its old end and written under its new one.
  return window
    ? [column('WINDOWSTART', 'BIGINT', true), column('WINDOWEND', 'BIGINT', window.session), ...columns]
    : columns;
}

const namesOf = (columns: readonly Column[]): string => columns.map(({ name }) => quoteName(name)).join(', ');

export async function createCopy(transaction: Session, relation: Relation): Promise<void> {
  const { name, kind } = relation;
  const columns = storedColumns(relation).map((stored) => `${quoteName(stored.name)} ${stored.type}`);
  await transaction.run(`CREATE TABLE ${(kind === 'stream' ? logName : stateName)(name)} (${columns}, _offset BIGINT)`);
  if (kind === 'table') await transaction.run(`CREATE VIEW ${logName(name)} AS FROM ${stateName(name)}`);
  await registerRelation(transaction, relation);
}

/** For a copy that is there already, and may be an earlier release's. */
export async function keepCopy(transaction: Session, relation: Relation): Promise<void> {
  if (relation.kind === 'stream')
    await transaction.run(`ALTER TABLE ${logName(relation.name)} ADD COLUMN IF NOT EXISTS _clock BIGINT`);
  await registerRelation(transaction, relation);
}

export async function dropCopy(transaction: Session, { name, kind }: Relation): Promise<void> {
  await unregisterRelation(transaction, name);
  if (kind === 'stream') await transaction.run(`DROP TABLE ${logName(name)}`);
  else await transaction.run(`DROP VIEW ${logName(name)}; DROP TABLE ${stateName(name)}`);
}

/** A subquery over the rows in `$1`. */
function rowsFromJson(columns: readonly Column[]): string {
  // Bytes travel as escaped text, which only a cast decodes.
  const inJson = (type: string): string =>
    type.replace(/"[^"]*"|BLOB/g, (word) => (word === 'BLOB' ? 'VARCHAR' : word));
  const shape = JSON.stringify([Object.fromEntries(columns.map(({ name, type }) => [name, inJson(type)]))]);
  const selected = columns.map(({ name, type }) => `_item.${quoteName(name)}::${type} AS ${quoteName(name)}`);
  return `(SELECT ${selected} FROM (SELECT unnest(from_json($1, ${quoteText(shape)})) AS _item))`;
}

const sameIn = (columns: readonly Column[]): string =>
  columns.map(({ name }) => `old.${quoteName(name)} IS NOT DISTINCT FROM new.${quoteName(name)}`).join(' AND ');

/** Lets DuckDB skip the parts of a table that are about other times. */
function within(name: string, rows: readonly Row[]): string {
  const times = rows.map((row) => Number(row[name]));
  return `old.${name} BETWEEN ${times.reduce((a, b) => Math.min(a, b))} AND ${times.reduce((a, b) => Math.max(a, b))}`;
}

/** Whether each row comes of another post, so that the post's id can name it. */
const hasRowForEachPost = (source: Source): boolean =>
  source.fields.some(({ name }) => name === 'ID') &&
  withAncestors([source]).every(
    ({ writers }) => writers.length <= 1 && writers.every(({ sql }) => !/EXPLODE\s*\(|\bJOIN\b|^INSERT\b/i.test(sql)),
  );

/** A stream's rows as they are stored, but for `_offset`. */
export function decodeRows(source: Source, { isShare }: Relation, { partition, records }: PartitionBatch): StreamRow[] {
  const namesRecords = isShare && !hasRowForEachPost(source);
  const rows: StreamRow[] = [];
  for (const record of records) {
    const row = decodeStreamRecord(source, record);
    if (!row) continue;
    row._post = row.ID === undefined || row.ID === null ? null : String(row.ID);
    row._network = typeof row.NETWORK === 'string' ? row.NETWORK : null;
    const clock = Number(record.headers?.[CLOCK_HEADER]);
    if (Number.isSafeInteger(clock)) row._clock = clock;
    if (namesRecords) row._record = `${partition}-${record.offset}`;
    rows.push(row);
  }
  return rows;
}

/** Resolves to the stream's progress after these rows. */
export async function appendRows(
  transaction: Session,
  source: Source,
  decoded: readonly StreamRow[],
  progress: Relation & RelationProgress,
): Promise<RelationProgress> {
  const stored = storedColumns(progress);
  // Connect and other producers may send a post twice. A query may rightly make the same row twice.
  const onePerPost = source.writers.length === 0 && stored.some(({ name }) => name === 'ID');
  const identity = stored.filter(({ name }) => ['_post', 'ROWTIME', 'NETWORK'].includes(name));
  const met = new Set<string>();
  const rows: Row[] = [];
  let { streamTime } = progress;
  for (const row of decoded) {
    if (onePerPost && row._post !== null) {
      const name = toJson(identity.map((part) => row[part.name]));
      if (met.has(name)) continue;
      met.add(name);
    }
    row._offset = progress.lastOffset + rows.push(row);
    streamTime = Math.max(streamTime ?? 0, row.ROWTIME);
  }
  if (rows.length === 0) return progress;
  const table = logName(source.name);
  const isNew = `NOT EXISTS (FROM ${table} old WHERE ${within('ROWTIME', rows)} AND old._post = new._post AND ${sameIn(identity)})`;
  await transaction.run(
    `INSERT INTO ${table} BY NAME FROM ${rowsFromJson([...stored, column('_offset', 'BIGINT')])} new
     ${onePerPost ? `WHERE ${isNew} ORDER BY _offset` : ''}`,
    [toJson(rows)],
  );
  return { ...progress, lastOffset: progress.lastOffset + rows.length, streamTime };
}

/** Takes records in the order of each partition, and resolves to the table's progress after them. */
export async function replaceRows(
  transaction: Session,
  source: Source,
  records: readonly KafkaRecord[],
  progress: RelationProgress,
): Promise<RelationProgress> {
  const latest = new Map(records.map((record) => [record.key?.toString('latin1'), record]));
  const changes = [...latest.values()].flatMap((record) => decodeTableRecord(source, record) ?? []);
  if (changes.length === 0) return progress;
  const stored = storedColumns(toRelation(source));
  const keys = stored.filter(({ key }) => key);
  const rows = changes.map(({ row }) => row);
  const table = stateName(source.name);
  const lastOffset = progress.lastOffset + 1;
  await transaction.run(
    `DELETE FROM ${table} old USING ${rowsFromJson(keys)} new
     WHERE ${sameIn(keys)} ${source.window ? `AND ${within('WINDOWSTART', rows)}` : ''}`,
    [toJson(rows)],
  );
  await transaction.run(`INSERT INTO ${table} SELECT ${namesOf(stored)}, ${lastOffset} FROM ${rowsFromJson(stored)}`, [
    toJson(changes.flatMap(({ row, deleted }) => (deleted ? [] : [row]))),
  ]);
  const streamTime = records.reduce((newest, { time }) => Math.max(newest, time), progress.streamTime ?? 0);
  return { ...progress, lastOffset, streamTime };
}
