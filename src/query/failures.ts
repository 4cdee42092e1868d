import { messageOf, WarbleError } from '../common/errors.js';
import { printableLines } from '../export/control-characters.js';
import { isOutOfMemory } from '../store/failures.js';

/** SQL that is wrong, refused or too heavy. */
export class QueryError extends WarbleError {
  override readonly name: string = 'QueryError';

  constructor(problem: string, remedy: string) {
    // DuckDB's messages quote the values that it could not handle, and those may be posts.
    super(printableLines(problem), remedy);
  }
}

export const ASK_FOR_LESS = 'Select fewer rows or columns, or aggregate them.';

export function explainQueryFailure(error: unknown): WarbleError {
  if (isOutOfMemory(error)) return new QueryError('The query needs more memory than it may use.', ASK_FOR_LESS);
  if (error instanceof WarbleError) return error;
  const message = messageOf(error);
  // The caret under DuckDB's excerpt of the SQL would run into the remedy.
  const problem = message.replace(/\s*\nLINE \d+:.*\n *\^\s*$/, '').trim();
  return new QueryError(
    /[.!?]$/.test(problem) ? problem : `${problem}.`,
    'SHOW TABLES and DESCRIBE name list what there is to query.',
  );
}
