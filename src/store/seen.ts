import type { Session } from './session.js';

const escaped = (part: string): string => part.replace(/[% \n]/g, encodeURIComponent);

/** What makes a post the same post. It holds no newline, so a batch of them travels to DuckDB as one text. */
export const postIdentity = (network: string, id: string): string => `${escaped(network)} ${escaped(id)}`;

export const idOfIdentity = (identity: string): string => decodeURIComponent(identity.slice(identity.indexOf(' ') + 1));

const DIGESTS = 'SELECT md5_number(unnest(list)) AS digest, generate_subscripts(list, 1) - 1 AS index';
// Splitting the parameter itself would be done by the planner, which takes three times as long.
const LIST = '(SELECT string_split(text, chr(10)) AS list FROM (SELECT $1::VARCHAR AS text))';

/** Whether intake has stored anything in this folder. */
export async function hasSeenAny(session: Session): Promise<boolean> {
  return (await session.rows('SELECT 1 FROM warble.seen LIMIT 1')).length > 0;
}

/** The indexes of the posts that are stored already. `identities` has one to a line. */
export async function findSeen(session: Session, identities: string): Promise<Set<number>> {
  if (identities === '') return new Set();
  const rows = await session.rows<{ index: number }>(
    `SELECT index FROM warble.seen JOIN (${DIGESTS} FROM ${LIST}) USING (digest)`,
    [identities],
  );
  return new Set(rows.map(({ index }) => index));
}

/** `time` is that of the newest of the posts. Retention forgets them by it. */
export async function markSeen(transaction: Session, identities: string, time: number): Promise<void> {
  if (identities === '') return;
  await transaction.run(`INSERT INTO warble.seen SELECT md5_number(unnest(list)), $2 FROM ${LIST}`, [identities, time]);
}
