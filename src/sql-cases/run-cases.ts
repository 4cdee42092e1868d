import { Store } from '../store/store.js';
import { readCases } from './case-file.js';
import { type Outcome, type Project, runCase } from './run-case.js';

export type Tally = Record<Outcome['status'], number>;

/** Runs every case of these files on the embedded engine, in memory, and prints those that do not pass. */
export async function runCaseFiles(
  paths: readonly string[],
  project: Project,
  print: (line: string) => void,
  signal: AbortSignal,
): Promise<Tally> {
  const cases = paths.flatMap((path) =>
    readCases(path).map((sqlCase) => (paths.length > 1 ? { ...sqlCase, name: `${path}: ${sqlCase.name}` } : sqlCase)),
  );
  const tally: Tally = { passed: 0, failed: 0, skipped: 0 };
  const store = await Store.inMemory();
  try {
    for (const sqlCase of cases) {
      const { status, reason } = await runCase(
        store,
        signal.aborted ? { ...sqlCase, skip: 'Interrupted.' } : sqlCase,
        project,
      );
      tally[status]++;
      if (status !== 'passed' && !signal.aborted)
        print(`${status === 'failed' ? 'FAIL' : 'skip'}  ${sqlCase.name}\n      ${reason}`);
    }
  } finally {
    await store.close();
  }
  return tally;
}
