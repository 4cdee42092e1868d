import type { Log } from '../common/monitor.js';
import { splitStatements } from '../sql/statements.js';
import { type MigrationFile, readMigrations } from './files.js';
import type { Migration, MigrationTarget, Variables } from './migration.js';
import { compareWithHistory, pendingMigrations } from './status.js';

export interface MigrationPlan {
  folder: string;
  variables: Variables;
  until?: number;
  dryRun?: boolean;
}

/** Applies what is pending, and returns those files. A dry run only checks them. */
export async function applyMigrations(
  target: MigrationTarget,
  { folder, variables, until, dryRun }: MigrationPlan,
  log: Log,
): Promise<Migration[]> {
  const files = readMigrations(folder);
  const findPending = async (): Promise<MigrationFile[]> =>
    pendingMigrations(compareWithHistory(files, await target.history()), until);

  // Applying a file that is still to be written would make writing it an edit, so it and those after it wait.
  const pending = await findPending();
  const unwritten = pending.find(({ sql, path }) => splitStatements(sql, path, variables).length === 0);
  if (unwritten) log.warn(`${unwritten.path} has no statement yet, so it and any later files are not applied.`);
  const written = ({ version }: Migration): boolean => !unwritten || version < unwritten.version;

  if (!pending.some(written)) return [];
  if (dryRun) {
    await target.rehearse(pending.filter(written), variables);
    return pending.filter(written);
  }
  return target.exclusively(async () => {
    // Another applier may have gone first.
    const remaining = (await findPending()).filter(written);
    // A first start has no rows to fill in, so commits are much of its time.
    if (remaining.length === files.length && (await tryTogether(target, remaining, variables))) return remaining;
    for (const migration of remaining) await target.apply(migration, variables);
    return remaining;
  });
}

async function tryTogether(
  target: MigrationTarget,
  files: readonly Migration[],
  variables: Variables,
): Promise<boolean> {
  try {
    await target.applyTogether?.(files, variables);
    return target.applyTogether !== undefined;
  } catch {
    // One by one, the files before the fault are applied, and the fault is recorded and reported.
    return false;
  }
}
