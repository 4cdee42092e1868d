import { WarbleError } from '../common/errors.js';

/** `invalid` SQL is rejected by ksqlDB too. `unsupported` SQL may run there, but is outside the embedded subset. */
export type Verdict = 'invalid' | 'unsupported';

export interface Place {
  path: string;
  line: number;
}

export class SqlError extends WarbleError {
  constructor(
    readonly verdict: Verdict,
    problem: string,
    { path, line }: Place,
  ) {
    super(
      `${path}:${line}: ${problem}`,
      verdict === 'invalid' ? 'Mend the statement.' : 'Rewrite it as docs/sql.md allows, or use --engine ksqldb.',
    );
  }
}

/** A problem that learns its line, and then its file, on the way up. */
class Problem extends Error {
  constructor(
    readonly verdict: Verdict,
    message: string,
    public line?: number,
  ) {
    super(message);
  }
}

export function invalid(problem: string, line?: number): never {
  throw new Problem('invalid', problem, line);
}

export function unsupported(feature: string, line?: number): never {
  throw new Problem('unsupported', `The embedded engine does not support ${feature}.`, line);
}

export function atLine<T>(line: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof Problem) error.line ??= line;
    throw error;
  }
}

/** Turns the problems of `work` into `SqlError`s. `line` is for those that have none. */
export function inFile<T>(path: string, line: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Problem
      ? new SqlError(error.verdict, error.message, { path, line: error.line ?? line })
      : error;
  }
}
