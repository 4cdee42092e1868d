import { toJson } from '../common/json.js';
import type { Correction } from '../post/post.js';
import { readColumns } from './columns.js';
import { takeOffsets } from './positions.js';
import { digestSql } from './seen.js';
import type { Session } from './session.js';
import type { Store } from './store.js';

/** The position that holds the largest `_offset` given out in `warble.corrections`. */
export const LAST_CORRECTION = 'store:corrections';

/** For a correction of a post, it is that post's digest. */
export const CORRECTION_DIGEST = digestSql('network', 'subject');

/** SQL for the corrections in the first parameter, numbered from 0. */
const GIVEN = `(
  SELECT row_number() OVER () - 1 AS index, c[1] AS kind, c[2] AS network, c[3] AS subject, c[4] AS text,
    try_cast(c[5] AS BIGINT) AS until, try_cast(c[6] AS BIGINT) AS waiting_since
  FROM (SELECT unnest(from_json(text, '[["VARCHAR"]]')) AS c FROM (SELECT $1::VARCHAR AS text)))`;

function toColumns(correction: Correction): unknown[] {
  const { kind, network, seenAt = null } = correction;
  if (kind === 'delete-author') return [kind, network, correction.authorId, null, correction.until ?? null, seenAt];
  if (kind === 'delete') return [kind, network, correction.id, null, correction.postTime ?? null, seenAt];
  const text = kind === 'edit' ? correction.text : toJson(correction.author);
  return [kind, network, correction.id, text, null, seenAt];
}

const toParameter = (corrections: readonly Correction[]): string => toJson(corrections.map(toColumns));

/** Notes corrections for the corrections job. A repeated one does no harm. */
export async function recordCorrections(transaction: Session, corrections: readonly Correction[]): Promise<void> {
  if (corrections.length === 0) return;
  const first = await takeOffsets(transaction, LAST_CORRECTION, corrections.length);
  await transaction.run(
    `INSERT INTO warble.corrections
     SELECT ${first} + index, kind, network, subject, text, ${Date.now()}, until, waiting_since FROM ${GIVEN}`,
    [toParameter(corrections)],
  );
}

export async function withoutRecorded(store: Store, corrections: readonly Correction[]): Promise<Correction[]> {
  if (corrections.length === 0) return [];
  const parameters = [toParameter(corrections)];
  const rows = await store.read(async (session) => {
    const [digests] = await readColumns(session, `SELECT ${CORRECTION_DIGEST} FROM ${GIVEN}`, parameters);
    const candidates = digests && (await store.corrections.candidates(session, digests));
    if (!candidates) return [];
    return session.rows<{ index: number }>(
      `SELECT index FROM ${GIVEN} g SEMI JOIN ${candidates} c
       ON g.kind = c.kind AND g.network = c.network AND g.subject = c.subject AND g.text IS NOT DISTINCT FROM c.text
         AND g.until IS NOT DISTINCT FROM c.until AND c.waiting_since IS NULL`,
      parameters,
    );
  });
  const recorded = new Set(rows.map(({ index }) => index));
  return corrections.filter((_, index) => !recorded.has(index));
}
