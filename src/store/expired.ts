import { readPosition, savePosition } from './positions.js';
import type { Session } from './session.js';

const POSITION = 'job:retention';

/** By table, the first and last `WINDOWEND` that retention has removed. */
export type ExpiredWindows = Record<string, [number, number]>;

export async function readExpiredWindows(session: Session): Promise<ExpiredWindows> {
  return (await readPosition<{ windows: ExpiredWindows }>(session, POSITION))?.windows ?? {};
}

export function saveExpiredWindows(transaction: Session, windows: ExpiredWindows): Promise<void> {
  return savePosition(transaction, POSITION, { version: 1, windows });
}

/**
 * A condition that leaves out windows which were removed and have begun again, because an old file was read.
 * They hold only a part of their posts, and must not replace the whole counts that a sink was given.
 */
export function notExpired(windows: ExpiredWindows, table: string): string {
  const span = windows[table];
  return span ? `WINDOWEND NOT BETWEEN ${span[0]} AND ${span[1]}` : 'true';
}
