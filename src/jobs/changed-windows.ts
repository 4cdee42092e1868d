import { type Relation, type RelationProgress, stateName } from '../store/relations.js';
import type { Session } from '../store/session.js';

/**
 * The end of the earliest window that has changed since the table was at `offset`, or infinity. Even final windows can
 * change: an older file is added, posts are scored again, or input that had ended goes on.
 */
export async function earliestChange(
  session: Session,
  { name, lastOffset }: Relation & RelationProgress,
  offset = 0,
): Promise<number> {
  if (lastOffset === offset) return Number.POSITIVE_INFINITY;
  const [changed] = await session.rows<{ earliest: number | null }>(
    `SELECT min(WINDOWEND) AS earliest FROM ${stateName(name)} WHERE _offset > $1`,
    [offset],
  );
  return changed?.earliest ?? Number.POSITIVE_INFINITY;
}
