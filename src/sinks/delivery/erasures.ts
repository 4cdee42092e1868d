// Reads the deletions that a sink has yet to get, a page at a time.
import { RAW_TOPIC } from '../../post/topics.js';
import type { Relation } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { ErasedPost } from '../sink.js';
import { PAGE_SIZE } from './pages.js';

export interface Erasures {
  posts: ErasedPost[];
  through: number;
}

export async function countErasures(session: Session, after: number): Promise<number> {
  const [row] = await session.rows<{ due: number }>('SELECT count(*) AS due FROM warble.erased WHERE _offset > $1', [
    after,
  ]);
  return row?.due ?? 0;
}

export async function readErasures(session: Session, after: number, timed: boolean): Promise<Erasures | undefined> {
  const rows = await session.rows<ErasedPost & { _offset: number }>(
    `SELECT _offset, network, id, time FROM warble.erased WHERE _offset > $1 ORDER BY _offset LIMIT ${PAGE_SIZE}`,
    [after],
  );
  const posts = rows.map(({ network, id, time }) => ({ network, id, time: timed ? time : null }));
  const last = rows.at(-1);
  return last && { posts, through: last._offset };
}

/** Whether a stream's rows have the time of their post, which tells a destination where to look for them. */
export function keepsPostTimes(relation: Relation, all: readonly Relation[], met = new Set<string>()): boolean {
  if (relation.topic === RAW_TOPIC || met.has(relation.name)) return true;
  met.add(relation.name);
  if (/\bTIMESTAMP\s*=\s*'(?!`?CreatedAt`?')/i.test(relation.sql)) return false;
  return all.every((source) => !relation.sources.includes(source.name) || keepsPostTimes(source, all, met));
}
