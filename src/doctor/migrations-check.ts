import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { WarbleError } from '../common/errors.js';
import { applyMigrations } from '../migrations/apply.js';
import { currentDataFolder, migrationPlan, withEngine } from '../pipeline/workspace.js';
import { databasePath } from '../store/data-folder.js';
import { StoreBusyError } from '../store/failures.js';
import { Store } from '../store/store.js';
import { type Check, ok, skipped, warning } from './check.js';
import { isCluster } from './cluster-checks.js';

/** A dry run, which finds edited files and errors in the SQL as well as what is pending. */
export const checkMigrations: Check = async (context) => {
  const { settings, monitor, hasFailed } = context;
  const onCluster = isCluster(settings);
  const blocker = (onCluster ? ['Kafka', 'ksqlDB'] : ['Data folder']).find(hasFailed);
  if (blocker) return skipped(`Mend "${blocker}" first.`);

  const plan = { ...migrationPlan(settings), dryRun: true };
  const ownStore = onCluster ? undefined : await openIfIdle(currentDataFolder(settings));
  return withEngine(ownStore ?? (await Store.inMemory()), context, async ({ engine }) => {
    const pending = await applyMigrations(engine.migrations, plan, monitor.log);
    if (!onCluster && !ownStore)
      return ok(`The ${pending.length} files of ${plan.folder} are valid, and a run applies them.`);
    const history = await engine.migrations.history();
    const failed = history.find(({ state }) => state === 'ERROR');
    if (failed) {
      throw new WarbleError(
        `Version ${failed.version} ("${failed.name}") failed: ${failed.errorReason}`,
        'Mend its file, and run "warble migrate apply".',
      );
    }
    if (pending.length === 0) return ok(`All ${history.length} are applied.`);
    return warning(
      `Pending: ${pending.map(({ path }) => basename(path)).join(', ')}.`,
      'Run "warble migrate apply", or start "warble run".',
    );
  });
};

async function openIfIdle(folder: string): Promise<Store | undefined> {
  if (!existsSync(databasePath(folder))) return undefined;
  return Store.open(folder, { readOnly: true }).catch((error: unknown) => {
    if (error instanceof StoreBusyError) return undefined;
    throw error;
  });
}
