import type { Job } from '../common/job.js';
import type { Monitor } from '../common/monitor.js';
import { quoteName, quoteText } from '../common/sql-text.js';
import { SECOND } from '../common/time.js';
import { DEFAULT_NETWORK } from '../post/post.js';
import { RAW_TOPIC } from '../post/topics.js';
import { LAST_CORRECTION } from '../store/corrections.js';
import { followStore } from '../store/follow.js';
import { readPosition, savePosition } from '../store/positions.js';
import { listRelations, logName, type Relation } from '../store/relations.js';
import type { Session } from '../store/session.js';
import type { Store } from '../store/store.js';

const POSITION = 'job:corrections';
/** The columns that an edit rewrites. */
const TEXT_COLUMNS = ['TEXT', 'TWEET_TEXT'];

/** Every correction up to `corrections` has met every row up to each stream's offset. */
interface Position {
  version: 1;
  corrections: number;
  erased: number;
  streams: Record<string, number>;
}

interface Options {
  store: Store;
  monitor: Monitor;
  /** Lets scoring catch up first, so that the counts do not depend on which job got to a post first. */
  beforeErasing?: () => Promise<void>;
}

/** Removes deleted posts from every stream, and rewrites edited ones. Tables keep their counts. */
export function startCorrections({ store, monitor, beforeErasing }: Options): Job {
  return followStore(store, {
    pauseMs: SECOND,
    async step() {
      const { from, to } = await store.read(findWork);
      if (to.corrections === 0 || JSON.stringify(from) === JSON.stringify(to)) return false;
      await beforeErasing?.();
      monitor.counts.deleted += await store.write((transaction) => applyCorrections(transaction, from, to));
      return false;
    },
  });
}

const listStreams = async (session: Session) => (await listRelations(session)).filter(({ kind }) => kind === 'stream');

async function findWork(session: Session): Promise<{ from: Position; to: Position }> {
  const from = (await readPosition<Position>(session, POSITION)) ?? {
    version: 1,
    corrections: 0,
    erased: 0,
    streams: {},
  };
  const corrections = (await readPosition<number>(session, LAST_CORRECTION)) ?? 0;
  if (corrections === 0) return { from, to: from };
  const streams = Object.fromEntries((await listStreams(session)).map(({ name, lastOffset }) => [name, lastOffset]));
  return { from, to: { ...from, corrections, streams } };
}

/**
 * A correction may come before or after its post, so new corrections are matched with all rows, and new rows with
 * all corrections. Returns how many posts it erased.
 */
async function applyCorrections(transaction: Session, from: Position, to: Position): Promise<number> {
  const streams = await listStreams(transaction);
  const passes = (name: string, before: number, after: number): Pass[] => [
    ...(after > before ? [{ rowsAfter: 0, noticesAfter: before }] : []),
    ...(before > 0 && (to.streams[name] ?? 0) > (from.streams[name] ?? 0)
      ? [{ rowsAfter: from.streams[name] ?? 0, noticesAfter: 0 }]
      : []),
  ];

  let erased = from.erased;
  const raw = streams.find(({ topic }) => topic === RAW_TOPIC);
  if (raw) {
    for (const pass of passes(raw.name, from.corrections, to.corrections)) {
      erased += await findDeleted(transaction, raw, pass, to, erased);
    }
  }
  for (const stream of streams) {
    for (const pass of passes(stream.name, from.erased, erased)) await erase(transaction, stream, pass);
  }
  if ((await transaction.rows("SELECT 1 FROM warble.corrections WHERE kind = 'edit' LIMIT 1")).length > 0) {
    for (const stream of streams) {
      for (const pass of passes(stream.name, from.corrections, to.corrections)) await edit(transaction, stream, pass);
    }
  }
  await savePosition(transaction, POSITION, { ...to, erased });
  return erased - from.erased;
}

interface Pass {
  rowsAfter: number;
  noticesAfter: number;
}

/** Users may change the raw stream, so it is asked only for the columns that it has. */
function networkOf({ columns }: Relation): string {
  const fallback = quoteText(DEFAULT_NETWORK);
  return columns.some(({ name }) => name === 'NETWORK') ? `coalesce(r."NETWORK"::VARCHAR, ${fallback})` : fallback;
}

function findDeleted(
  transaction: Session,
  raw: Relation,
  pass: Pass,
  to: Position,
  lastErased: number,
): Promise<number> {
  const hasAuthor = raw.columns.some(({ name, type }) => name === 'USER' && /^STRUCT\((.*, )?"?ID"? /.test(type));
  const matches = (kind: string, subject: string): string => `
    SELECT c.network, r._post AS id, r.ROWTIME AS time
    FROM ${logName(raw.name)} r JOIN warble.corrections c ON c.subject = ${subject} AND c.network = ${networkOf(raw)}
    WHERE c.kind = '${kind}' AND c._offset BETWEEN ${pass.noticesAfter + 1} AND ${to.corrections}
      AND r._offset BETWEEN ${pass.rowsAfter + 1} AND ${to.streams[raw.name] ?? 0}`;
  return transaction.run(`
    INSERT INTO warble.erased
    SELECT ${lastErased} + row_number() OVER (ORDER BY min(time), id), network, id, min(time)
    FROM (${matches('delete', 'r._post')} ${hasAuthor ? `UNION ALL ${matches('delete-author', 'r."USER"."ID"::VARCHAR')}` : ''}) found
    WHERE id IS NOT NULL AND NOT EXISTS (FROM warble.erased e WHERE e.id = found.id AND e.network = found.network)
    GROUP BY network, id`);
}

/** Derived rows know only their post's id. A raw row is also told from another network's post with that id. */
const sameNetwork = (stream: Relation): string =>
  stream.topic === RAW_TOPIC ? `AND c.network = ${networkOf(stream)}` : '';

async function erase(transaction: Session, stream: Relation, { rowsAfter, noticesAfter }: Pass): Promise<void> {
  await transaction.run(`
    DELETE FROM ${logName(stream.name)} r USING warble.erased c
    WHERE r._offset > ${rowsAfter} AND c._offset > ${noticesAfter} AND c.id = r._post ${sameNetwork(stream)}`);
}

async function edit(transaction: Session, stream: Relation, { rowsAfter, noticesAfter }: Pass): Promise<void> {
  const columns = stream.columns.filter(({ name, type }) => TEXT_COLUMNS.includes(name) && type === 'VARCHAR');
  if (columns.length === 0) return;
  await transaction.run(`
    UPDATE ${logName(stream.name)} r SET ${columns.map(({ name }) => `${quoteName(name)} = c.text`)}
    FROM (SELECT network, subject, arg_max(text, _offset) AS text FROM warble.corrections
          WHERE kind = 'edit' AND _offset > ${noticesAfter} GROUP BY ALL) c
    WHERE r._offset > ${rowsAfter} AND c.subject = r._post ${sameNetwork(stream)}`);
}
