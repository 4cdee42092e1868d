import type { Session } from './session.js';

/** What makes a post the same post. It holds no newline, so a batch of them travels to DuckDB as one string. */
export function postIdentity(network: string, id: string): string {
  const identity = `${network} ${id}`;
  return identity.includes('\n') ? JSON.stringify(identity) : identity;
}

const DIGESTS = 'SELECT md5_number(unnest(list)) AS digest, generate_subscripts(list, 1) - 1 AS index';
const LIST = '(SELECT string_split($1, chr(10)) AS list)';

/** Whether intake has stored anything in this folder. */
export async function hasSeenAny(session: Session): Promise<boolean> {
  return (await session.rows('SELECT 1 FROM warble.seen LIMIT 1')).length > 0;
}

/** The indexes of the posts that are stored already. */
export async function findSeen(session: Session, identities: readonly string[]): Promise<Set<number>> {
  if (identities.length === 0) return new Set();
  const rows = await session.rows<{ index: number }>(
    `SELECT index FROM warble.seen JOIN (${DIGESTS} FROM ${LIST}) USING (digest)`,
    [identities.join('\n')],
  );
  return new Set(rows.map(({ index }) => index));
}

/** `time` is that of the newest of the posts. Retention forgets them by it. */
export async function markSeen(transaction: Session, identities: readonly string[], time: number): Promise<void> {
  if (identities.length === 0) return;
  await transaction.run(`INSERT INTO warble.seen SELECT md5_number(unnest(list)), $2 FROM ${LIST}`, [
    identities.join('\n'),
    time,
  ]);
}
