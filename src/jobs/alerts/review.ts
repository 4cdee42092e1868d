import { MINUTE } from '../../common/time.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { listRelations, logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { earliestChange } from '../changed-windows.js';
import { type Alert, replaceAlerts } from './alert.js';
import type { Detector, Step } from './detector.js';

/** How many posts one step takes on. */
const STEP_SIZE = 20_000;

interface Position {
  version: 1;
  rule: string;
  /** Minutes that end at or before this have been judged. */
  through: number;
  /** Each table's last offset at that time. */
  offsets: Record<string, number>;
}

interface PlannedStep extends Step, Pick<Position, 'offsets'> {
  more: boolean;
}

/**
 * Judges some of the minutes that have become final, and resolves to whether more are waiting. Only final minutes
 * count, so the alerts do not depend on batches or restarts. `alongside` runs in the transaction that stores them.
 */
export async function review(
  store: Store,
  detector: Detector,
  alongside: (transaction: Session, alerts: Alert[]) => Promise<void>,
): Promise<boolean> {
  const name = `job:alerts:${detector.kinds[0]}`;
  const found = await store.read(async (session) => {
    const position = await readPosition<Position>(session, name);
    const next = await findStep(session, detector, position?.rule === detector.rule ? position : undefined);
    return next && { ...next, alerts: await detector.detect(session, next) };
  });
  if (!found) return false;
  await store.write(async (transaction) => {
    await replaceAlerts(transaction, detector.kinds, found.from, found.alerts);
    await alongside(transaction, found.alerts);
    await savePosition(transaction, name, {
      version: 1,
      rule: detector.rule,
      through: found.to,
      offsets: found.offsets,
    } satisfies Position);
  });
  return found.more;
}

async function findStep(
  session: Session,
  { needs, volume, awaits }: Detector,
  position: Position | undefined,
): Promise<PlannedStep | undefined> {
  const relations = await listRelations(session);
  const names = [...needs.map(({ name }) => name), ...awaits];
  const tables = relations.filter(({ name, window }) => window && names.includes(name));
  if (!tables.some(({ name }) => name === volume.table)) return undefined;
  const clocks = tables.filter(
    ({ name, streamTime }) => name === volume.table || (awaits.includes(name) && streamTime !== null),
  );
  // Only the end of the input closes a window that no later row has passed.
  const hasEnded = clocks.every(({ closedThrough, streamTime }) => Number(closedThrough) > Number(streamTime));
  const finalThrough = Math.min(...clocks.map(({ closedThrough }) => closedThrough ?? 0), Number.MAX_SAFE_INTEGER);
  const closed = hasEnded ? Number.MAX_SAFE_INTEGER : Math.floor(finalThrough / MINUTE) * MINUTE;

  let from = position?.through ?? 0;
  for (const table of tables) {
    const changed = await earliestChange(session, table, position?.offsets[table.name]);
    from = Math.min(from, (Math.ceil(changed / MINUTE) - 1) * MINUTE);
  }
  if (closed < from + MINUTE) return undefined;

  const [step] = await session.rows<{ last: number | null; more: boolean }>(
    `SELECT max(minute) FILTER (before < ${STEP_SIZE}) AS last, max(before) >= ${STEP_SIZE} AS more FROM (
       SELECT minute, sum(sum(posts)) OVER (ORDER BY minute) - sum(posts) AS before FROM (
         SELECT (WINDOWEND + ${MINUTE - 1}) // ${MINUTE} * ${MINUTE} AS minute, ${volume.column} AS posts
         FROM ${logName(volume.table)} WHERE WINDOWEND > $1 AND WINDOWEND <= $2)
       GROUP BY minute)`,
    [from, closed],
  );
  if (!step?.last) return undefined;
  const offsets = Object.fromEntries(tables.map(({ name, lastOffset }) => [name, lastOffset]));
  return { from, to: step.last, relations, isLast: hasEnded && !step.more, more: step.more, offsets };
}
