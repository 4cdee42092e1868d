// Finds the rows that deletions and edits concern. A correction may come before or after its post, so new corrections
// are matched with all rows, and new rows with all corrections. In the SQL, `r` is a row and `c` a correction.
import { toJson } from '../../common/json.js';
import { quoteText } from '../../common/sql-text.js';
import { DEFAULT_NETWORK } from '../../post/post.js';
import { RAW_TOPIC } from '../../post/topics.js';
import { listRelations, logName, type Relation, type RelationProgress } from '../../store/relations.js';
import type { Session } from '../../store/session.js';

/** The columns that an edit rewrites. */
const TEXT_COLUMNS = ['TEXT', 'TWEET_TEXT'];
const DELETED_AT_ONCE = 20_000;

/** SQL for a list of `DeletedPost`, given as JSON in the first parameter. */
export const POSTS = `(SELECT unnest(from_json($1, '[{"network": "VARCHAR", "id": "VARCHAR", "time": "BIGINT"}]'), recursive := true))`;

/** Every correction up to `corrections` has met every row up to each stream's offset. */
export interface Position {
  version: 1;
  corrections: number;
  erased: number;
  streams: Record<string, number>;
}

interface DeletedPost {
  network: string;
  id: string;
  time: number | bigint;
}

export interface Findings {
  /** Stored posts that are not yet in `warble.erased`. */
  deleted: DeletedPost[];
  /** Offsets, by the name of their stream. `through` is the last that it had. */
  rows: Map<string, { toErase: number[]; toEdit: number[]; through: number }>;
  /** False if there may be more deleted posts than were taken. */
  isWhole: boolean;
}

export const listStreams = async (session: Session): Promise<(Relation & RelationProgress)[]> =>
  (await listRelations(session)).filter(({ kind }) => kind === 'stream');

export const textColumnsOf = ({ columns }: Relation): string[] =>
  columns.filter(({ name, type }) => TEXT_COLUMNS.includes(name) && type === 'VARCHAR').map(({ name }) => name);

/** Users may change the raw stream, so it is asked only for the columns that it has. */
function networkOf({ columns }: Relation): string {
  const fallback = quoteText(DEFAULT_NETWORK);
  return columns.some(({ name }) => name === 'NETWORK') ? `coalesce(r."NETWORK"::VARCHAR, ${fallback})` : fallback;
}

/** Derived rows know only their post's id. A raw row is also told from another network's post with that id. */
export const isPostOf = (stream: Relation): string =>
  `c.id = r._post ${stream.topic === RAW_TOPIC ? `AND c.network = ${networkOf(stream)}` : ''}`;

export async function search(session: Session, from: Position, to: Position): Promise<Findings> {
  const streams = await listStreams(session);
  const raw = streams.find(({ topic }) => topic === RAW_TOPIC);
  const deleted = raw ? await findDeleted(session, raw, from, to) : [];
  const hasEdits = (await session.rows("SELECT 1 FROM warble.corrections WHERE kind = 'edit' LIMIT 1")).length > 0;
  const edits = (after: number): string =>
    `(SELECT network, subject AS id FROM warble.corrections WHERE kind = 'edit' AND _offset > ${after})`;

  const posts = toJson(deleted);
  const rows: Findings['rows'] = new Map();
  for (const stream of streams) {
    const matching = async (notices: string, rowsAfter: number, parameters?: string[]): Promise<number[]> => {
      const found = await session.rows<{ _offset: number }>(
        `SELECT r._offset FROM ${logName(stream.name)} r SEMI JOIN ${notices} c ON ${isPostOf(stream)}
         WHERE r._offset > ${rowsAfter}`,
        parameters,
      );
      return found.map(({ _offset }) => _offset);
    };
    const searched = from.streams[stream.name] ?? 0;
    const hasNewRows = stream.lastOffset > searched;
    const isEditable = hasEdits && textColumnsOf(stream).length > 0;
    rows.set(stream.name, {
      through: stream.lastOffset,
      toErase: [
        deleted.length > 0 ? await matching(POSTS, 0, [posts]) : [],
        hasNewRows && from.erased > 0 ? await matching('warble.erased', searched) : [],
      ].flat(),
      toEdit: [
        isEditable && to.corrections > from.corrections ? await matching(edits(from.corrections), 0) : [],
        isEditable && hasNewRows ? await matching(edits(0), searched) : [],
      ].flat(),
    });
  }
  return { deleted, rows, isWhole: deleted.length < DELETED_AT_ONCE };
}

async function findDeleted(session: Session, raw: Relation, from: Position, to: Position): Promise<DeletedPost[]> {
  const [searched, last] = [from.streams[raw.name] ?? 0, to.streams[raw.name] ?? 0];
  const passes = [
    ...(to.corrections > from.corrections ? [{ rowsAfter: 0, noticesAfter: from.corrections }] : []),
    ...(from.corrections > 0 && last > searched ? [{ rowsAfter: searched, noticesAfter: 0 }] : []),
  ];
  const hasAuthor = raw.columns.some(({ name, type }) => name === 'USER' && /^STRUCT\((.*, )?"?ID"? /.test(type));
  const subjects = { delete: 'r._post', ...(hasAuthor && { 'delete-author': 'r."USER"."ID"::VARCHAR' }) };
  const matches = passes.flatMap(({ rowsAfter, noticesAfter }) =>
    Object.entries(subjects).map(
      ([kind, subject]) => `
        SELECT c.network, r._post AS id, r.ROWTIME AS time
        FROM ${logName(raw.name)} r JOIN warble.corrections c ON c.subject = ${subject} AND c.network = ${networkOf(raw)}
        WHERE c.kind = '${kind}' AND c._offset BETWEEN ${noticesAfter + 1} AND ${to.corrections}
          AND r._offset BETWEEN ${rowsAfter + 1} AND ${last}`,
    ),
  );
  if (matches.length === 0) return [];
  return session.rows<DeletedPost>(`
    SELECT network, id, min(time) AS time FROM (${matches.join(' UNION ALL ')}) found
    WHERE id IS NOT NULL AND NOT EXISTS (FROM warble.erased e WHERE e.id = found.id AND e.network = found.network)
    GROUP BY network, id ORDER BY time, id, network LIMIT ${DELETED_AT_ONCE}`);
}
