// Finds the posts that corrections concern. A correction may come before or after its post, so each new
// correction is looked up among the posts, and each new post among the corrections. In the SQL, `r` is a row of a
// stream and `c` a correction or a post.
import { among } from '../../common/sql-text.js';
import { RAW_TOPIC } from '../../post/topics.js';
import { doublesOf, readColumns } from '../../store/columns.js';
import { CORRECTION_DIGEST } from '../../store/corrections.js';
import { keepsPostTimes, logName, networkSql, type Relation } from '../../store/relations.js';
import { digestSql } from '../../store/seen.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { authorChangesOf, textChangesOf } from './rewrite.js';
import type { Round, StoredPost } from './round.js';

const DELETED_AT_ONCE = 20_000;

export interface Findings {
  deleted: StoredPost[];
  /** With their latest text. */
  edited: StoredPost[];
  /** With their authors. */
  named: StoredPost[];
  /** The offsets of the corrections that have met a post. */
  matched: number[];
  /** Posts that were erased earlier, and have rows that have come since. */
  erasedBefore: StoredPost[];
  /** False if there may be more deleted posts than were taken. */
  isWhole: boolean;
}

interface Search extends Round {
  session: Session;
  store: Store;
  raw: Relation;
}

/** SQL for some rows of the raw stream, and for the corrections to match them with. */
interface Pairing {
  rows: string;
  corrections: string;
}

export async function search(session: Session, store: Store, round: Round): Promise<Findings> {
  const raw = round.streams.find(({ topic }) => topic === RAW_TOPIC);
  const findings: Findings = { deleted: [], edited: [], named: [], matched: [], erasedBefore: [], isWhole: true };
  if (!raw) return findings;
  const context = { ...round, session, store, raw };
  const newRows = await describeNewRows(context);
  const pairings = [...(await pairNewCorrections(context)), ...(await pairNewPosts(context, newRows))];
  const matches = pairings.flatMap((pairing) => matchesOf(raw, pairing));
  if (raw.isShare && round.to.corrections > round.from.corrections) matches.push(erasedElsewhere(round));
  if (matches.length > 0) {
    const posts = await session.rows<StoredPost & { isDeleted: boolean; offsets: number[] }>(`
      SELECT network, id, min(time) AS time, bool_or(kind LIKE 'delete%') AS isDeleted, list(_offset) AS offsets,
        arg_max(text, _offset) FILTER (kind = 'edit') AS text, arg_max(text, _offset) FILTER (kind = 'name') AS author
      FROM (${matches.join(' UNION ALL ')}) WHERE id IS NOT NULL
      GROUP BY network, id
      QUALIFY NOT isDeleted OR row_number() OVER (PARTITION BY isDeleted ORDER BY min(time), id, network) <= ${DELETED_AT_ONCE}
      ORDER BY time, id, network`);
    findings.deleted = posts.filter(({ isDeleted }) => isDeleted);
    findings.edited = posts.filter(({ isDeleted, text }) => !isDeleted && text !== null);
    findings.named = posts.filter(({ isDeleted, author }) => !isDeleted && author !== null);
    findings.matched = posts.flatMap(({ offsets }) => offsets);
    findings.isWhole = findings.deleted.length < DELETED_AT_ONCE;
  }
  if (newRows && round.from.erased > 0) {
    findings.erasedBefore = await session.rows<StoredPost>(
      `SELECT network, id, time FROM warble.erased WHERE ${newRows.during('time')} AND id IN (${newRows.ids})`,
    );
  }
  return findings;
}

function matchesOf(raw: Relation, { rows, corrections }: Pairing): string[] {
  const author = authorSql(raw);
  return [`c.kind <> 'delete-author' AND c.subject = r._post`]
    .concat(author ? `c.kind = 'delete-author' AND c.subject = ${author} AND coalesce(r.ROWTIME <= c.until, true)` : [])
    .map(
      (condition) => `
        SELECT c.network, r._post AS id, r.ROWTIME AS time, c.kind, c.text, c._offset
        FROM ${rows} r JOIN ${corrections} c ON ${condition} AND c.network = ${networkSql(raw)}`,
    );
}

/** The posts that other members of a sink group had, and have erased. */
const erasedElsewhere = ({ from, to }: Round): string => `
  SELECT network, subject AS id, until AS time, kind, text, _offset FROM warble.corrections c
  WHERE _offset BETWEEN ${from.corrections + 1} AND ${to.corrections} AND kind = 'delete' AND until IS NOT NULL
    AND NOT EXISTS (FROM warble.erased e WHERE e.id = c.subject AND e.network = c.network)`;

function authorSql({ columns }: Relation): string | undefined {
  const hasAuthor = columns.some(({ name, type }) => name === 'USER' && /^STRUCT\((.*, )?"?ID"? /.test(type));
  return hasAuthor ? 'r."USER"."ID"::VARCHAR' : undefined;
}

async function pairNewCorrections({ session, store, raw, streams, from, to }: Search): Promise<Pairing[]> {
  if (to.corrections === from.corrections) return [];
  const fresh = (condition: string): string =>
    `(FROM warble.corrections WHERE _offset BETWEEN ${from.corrections + 1} AND ${to.corrections} AND ${condition})`;
  const [ofPosts, ofAuthors] = [fresh("kind <> 'delete-author'"), fresh("kind = 'delete-author'")];
  const pairings: Pairing[] = [];
  const [digests] = await readColumns(session, `SELECT ${CORRECTION_DIGEST} FROM ${ofPosts}`);
  const seen = digests && (await store.seen.candidates(session, digests));
  if (seen) {
    const [times] = await readColumns(
      session,
      `SELECT time::DOUBLE FROM ${seen} WHERE digest IN (SELECT ${CORRECTION_DIGEST} FROM ${ofPosts})`,
    );
    const during = keepsPostTimes(raw, streams) ? among('ROWTIME', Array.from(doublesOf(times))) : 'true';
    pairings.push({ rows: `(FROM ${logName(raw.name)} WHERE ${during})`, corrections: ofPosts });
  }
  // The look-up is by post, so a deleted account costs a scan of the authors' ids.
  if ((await session.rows(`FROM ${ofAuthors} LIMIT 1`)).length > 0)
    pairings.push({ rows: logName(raw.name), corrections: ofAuthors });
  return pairings;
}

async function pairNewPosts(context: Search, newRows: NewRows | undefined): Promise<Pairing[]> {
  const { session, store, raw, from, to } = context;
  if (from.corrections === 0) return [];
  const log = logName(raw.name);
  const selects = [
    `FROM ${log} WHERE _offset BETWEEN ${(from.streams[raw.name] ?? 0) + 1} AND ${to.streams[raw.name]}`,
  ];
  // A score that was made before its post's correction has the old text or name.
  const rewrites = "FROM warble.corrections WHERE kind IN ('edit', 'name') LIMIT 1";
  if (newRows?.canBeRewritten && (await session.rows(rewrites)).length > 0)
    selects.push(`FROM ${log} WHERE ${newRows.during('ROWTIME')} AND _post IN (${newRows.ids})`);
  const rows = `(${selects.join(' UNION ALL ')})`;
  const [digests] = await readColumns(
    session,
    `SELECT ${digestSql('network', 'subject')} FROM (
       SELECT ${networkSql(raw)} AS network, unnest([r._post, ${authorSql(raw) ?? 'NULL'}]) AS subject FROM ${rows} r)
     WHERE subject IS NOT NULL`,
  );
  const corrections = digests && (await store.corrections.candidates(session, digests));
  return corrections ? [{ rows, corrections }] : [];
}

/** The rows that streams other than the raw one have got in this round. They may trail their post's correction. */
interface NewRows {
  /** SQL for the ids of their posts. */
  ids: string;
  /** A condition that holds for the times of their posts. */
  during(column: string): string;
  canBeRewritten: boolean;
}

async function describeNewRows({ session, raw, streams, from }: Search): Promise<NewRows | undefined> {
  const grown = streams.filter((stream) => stream !== raw && stream.lastOffset > (from.streams[stream.name] ?? 0));
  if (grown.length === 0 || from.corrections === 0) return undefined;
  const selects = grown.map(
    ({ name }) =>
      `SELECT _post, ROWTIME FROM ${logName(name)} WHERE _offset > ${from.streams[name] ?? 0} AND _post IS NOT NULL`,
  );
  const rows = `(${selects.join(' UNION ALL ')})`;
  const [span] = await session.rows<{ earliest: number | null; latest: number }>(
    `SELECT min(ROWTIME) AS earliest, max(ROWTIME) AS latest FROM ${rows}`,
  );
  if (!span || span.earliest === null) return undefined;
  const keepTimes = grown.every((stream) => keepsPostTimes(stream, streams));
  return {
    ids: `SELECT _post FROM ${rows}`,
    during: (column) => (keepTimes ? `${column} BETWEEN ${span.earliest} AND ${span.latest}` : 'true'),
    canBeRewritten: grown.some((stream) => textChangesOf(stream).length + authorChangesOf(stream).length > 0),
  };
}
