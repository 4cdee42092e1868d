import { messageOf, WarbleError } from '../common/errors.js';

/** Another process has the data folder open. */
export class StoreBusyError extends WarbleError {}

class StoreMemoryError extends WarbleError {}

/** Whether DuckDB reached its limit with nothing left to spill to disk, in its own words or as explained here. */
export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof StoreMemoryError || messageOf(error).startsWith('Out of Memory Error');

/** Gives a failure of the disk or the database its cause and remedy. Other errors come back as they are. */
export function explainStoreFailure(cause: unknown, folder: string): unknown {
  if (cause instanceof WarbleError) return cause;
  const message = messageOf(cause);
  // SQL errors may quote a post, whose words must not be mistaken for the disk's.
  if (/^(Parser|Binder|Catalog|Conversion|Invalid Input|Out of Range) Error/.test(message)) return cause;
  if (isOutOfMemory(cause)) {
    return new StoreMemoryError(
      'DuckDB needs more memory than --memory allows.',
      'Raise --memory or lower --batch-size, and run the same command again. All that was stored is kept.',
      { cause },
    );
  }
  if (/Could not set lock|already open in|used by another process/i.test(message)) {
    const pid = /PID (\d+)/.exec(message)?.[1];
    return new StoreBusyError(
      `The data folder ${folder} is in use by another process${pid ? ` (PID ${pid})` : ''}.`,
      'Stop that process, or choose another folder with --data.',
    );
  }
  const explain = (problem: string, remedy: string): WarbleError => new WarbleError(problem, remedy, { cause });
  if (/No space left|ENOSPC|quota exceeded|EDQUOT|File too large|EFBIG/i.test(message)) {
    return explain(
      `The disk that holds ${folder} is full.`,
      'Free some space and run the same command again. All that was stored is kept.',
    );
  }
  if (/Permission denied|Read-only file system|EACCES|EROFS|EPERM/i.test(message)) {
    return explain(
      `The data folder ${folder} is read-only, or belongs to another user.`,
      'Make it writable, or choose another folder with --data.',
    );
  }
  if (/EEXIST|ENOTDIR/.test(message)) {
    return explain(`${folder} cannot be a data folder, as a file is in its way.`, 'Give --data a folder.');
  }
  if (
    /not a valid DuckDB|corrupt|checksum|Could not read (all|enough) bytes|Serialization Error|replaying WAL/i.test(
      message,
    )
  ) {
    return explain(
      `The data folder ${folder} is damaged (${message.split('\n')[0]}).`,
      'Restore it from a backup, or run your input again into a new folder with --data.',
    );
  }
  return cause;
}
