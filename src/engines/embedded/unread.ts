// Reads the rows of a stream that a subscription has yet to handle.
import type { Json, Row } from '../../common/json.js';
import { quoteName } from '../../common/sql-text.js';
import type { Stream } from '../../sql/plan/entities.js';
import { logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Subscription } from '../engine.js';
import type { FlowState } from './flow-state.js';
import { load, type Rewind, type SavedState } from './saved.js';

export type Position = SavedState<`subscription:${string}`>;
export const START: Position = { serial: 0, offset: 0, origin: 0 };

export interface Page {
  from: Position;
  to: Position;
  rows: Row[];
  /** The replays that began just before these rows. */
  rewinds: Rewind[];
}

export const positionOf = async (session: Session, name: string): Promise<Position> =>
  (await load(session, `subscription:${name}`)) ?? START;

/** A stream that was dropped and made again holds the same records at new offsets. */
const unreadSql = (from: Position, serial: number): string =>
  from.serial === serial ? `_offset > ${from.offset}` : `_origin > ${from.origin}`;

export async function countUnread(
  session: Session,
  { catalog }: FlowState,
  stream: Stream,
  { name }: Subscription,
): Promise<number> {
  const unread = unreadSql(await positionOf(session, name), catalog.serialOf(stream.name));
  const [row] = await session.rows<{ count: number }>(
    `SELECT count(*) AS count FROM ${logName(stream.name)} WHERE ${unread}`,
  );
  return row?.count ?? 0;
}

export async function readPage(
  session: Session,
  flowState: FlowState,
  stream: Stream,
  { name, columns }: Subscription,
  { from: ahead, size }: { from: Position | undefined; size: number },
): Promise<Page | undefined> {
  const from = ahead ?? (await positionOf(session, name));
  const serial = flowState.catalog.serialOf(stream.name);
  const unread = unreadSql(from, serial);
  const log = logName(stream.name);
  const readBefore = async (end: string | number): Promise<string | null | undefined> => {
    // One text of JSON crosses from DuckDB several times faster than a value at a time.
    const [page] = await session.rows<{ json: string | null }>(`
      SELECT string_agg(json_array(_offset, _origin, _network, ${columns.map(quoteName).join(', ')}), ',') AS json
      FROM ${log} WHERE ${unread} AND _offset < ${end}`);
    return page?.json;
  };
  // Looking for the first unread row costs a scan of the whole backlog, so that is done only after a gap.
  const json =
    (from.serial === serial && (await readBefore(from.offset + 1 + size))) ||
    (await readBefore(`(SELECT min(_offset) FROM ${log} WHERE ${unread}) + ${size}`));
  const found = (JSON.parse(`[${json ?? ''}]`) as [number, number, ...Json[]][])
    .map((values) => ({ _offset: values[0], _origin: values[1], values }))
    .sort((a, b) => a._offset - b._offset);
  const [first] = found;
  if (!first) return undefined;

  // The output goes back in time wherever the input did, so a page never spans the start of a replay.
  const coming = flowState.rewinds.filter(({ after, topic }) => topic === undefined && after >= from.origin);
  const next = coming.find(({ after }) => after >= first._origin);
  const end = next ? found.findIndex(({ _origin }) => _origin > next.after) : -1;
  const taken = end < 0 ? found : found.slice(0, end);
  const last = taken.at(-1) ?? first;
  return {
    from,
    to: { serial, offset: last._offset, origin: Math.max(last._origin, from.origin) },
    rows: taken.map(({ values }) => {
      const row: Row = values[2] ? { NETWORK: values[2] } : {};
      for (const [index, column] of columns.entries()) row[column] = values[index + 3] ?? null;
      return row;
    }),
    rewinds: coming.filter(({ after }) => after < first._origin),
  };
}
