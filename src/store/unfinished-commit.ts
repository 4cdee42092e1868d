// A kill can leave the first part of a commit in DuckDB's log. DuckDB before 2.0 then keeps that commit's large
// inserts and drops the rest, so the next run would store those rows twice.
import { readFileSync, truncateSync } from 'node:fs';

/** How version 2 of the log begins. Any other is left alone, as its commits may end differently. */
const LOG_START = Buffer.from('640062650002', 'hex');

/** The entry that ends every commit: its length, its checksum and its type. No text has these bytes. */
const COMMIT_END = Buffer.from('0500000000000000' + 'e7fe7d722fed3d5e' + '640064ffff', 'hex');

/** Where a database's log should end, if it goes on after its last whole commit. */
function cutPoint(logPath: string): number | undefined {
  let log: Buffer;
  try {
    log = readFileSync(logPath);
  } catch {
    // There is usually no log. DuckDB reports one that cannot be read.
    return undefined;
  }
  if (!log.subarray(0, LOG_START.length).equals(LOG_START)) return undefined;
  const last = log.lastIndexOf(COMMIT_END);
  const end = last < 0 ? 0 : last + COMMIT_END.length;
  return end < log.length ? end : undefined;
}

/** `withoutWriters` runs its work while no process can write to the database, or throws. */
export async function dropUnfinishedCommit(
  databasePath: string,
  withoutWriters: (work: () => void) => Promise<void>,
): Promise<void> {
  const logPath = `${databasePath}.wal`;
  if (cutPoint(logPath) === undefined) return;
  await withoutWriters(() => {
    // A writer may have finished the commit since the first look.
    const end = cutPoint(logPath);
    if (end !== undefined) truncateSync(logPath, end);
  });
}
