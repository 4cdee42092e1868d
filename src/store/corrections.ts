import { toJson } from '../common/json.js';
import type { Correction } from '../post/post.js';
import { readPosition, savePosition } from './positions.js';
import type { Session } from './session.js';

/** The position that holds the largest `_offset` given out in `warble.corrections`. */
export const LAST_CORRECTION = 'store:corrections';

/** Notes deletions and edits for the corrections job. A repeated one does no harm. */
export async function recordCorrections(transaction: Session, corrections: readonly Correction[]): Promise<void> {
  if (corrections.length === 0) return;
  const last = (await readPosition<number>(transaction, LAST_CORRECTION)) ?? 0;
  const rows = corrections.map((correction, index) => ({
    n: last + index + 1,
    kind: correction.kind,
    network: correction.network,
    subject: correction.kind === 'delete-author' ? correction.authorId : correction.id,
    text: correction.kind === 'edit' ? correction.text : null,
  }));
  await transaction.run(
    `INSERT INTO warble.corrections
     SELECT unnest(from_json($1, '[{"n": "BIGINT", "kind": "VARCHAR", "network": "VARCHAR", "subject": "VARCHAR",
                                    "text": "VARCHAR"}]'), recursive := true), $2`,
    [toJson(rows), Date.now()],
  );
  await savePosition(transaction, LAST_CORRECTION, last + rows.length);
}
