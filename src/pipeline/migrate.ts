import { existsSync } from 'node:fs';
import { WarbleError } from '../common/errors.js';
import { MINUTE, sleep } from '../common/time.js';
import { HISTORY_QUERY } from '../engines/embedded/saved.js';
import { applyMigrations } from '../migrations/apply.js';
import { readMigrations } from '../migrations/files.js';
import type { HistoryEntry, Migration } from '../migrations/migration.js';
import { compareWithHistory, type MigrationStatus, pendingMigrations } from '../migrations/status.js';
import { findChannel } from '../query/channel-client.js';
import { readFolder } from '../query/folder.js';
import { databasePath } from '../store/data-folder.js';
import { StoreBusyError } from '../store/failures.js';
import { Store } from '../store/store.js';
import { ENGINE } from './settings.js';
import { currentDataFolder, migrationPlan, openDataFolder, type WorkspaceContext, withEngine } from './workspace.js';

/** The data folder that holds the history. On a cluster ksqlDB holds it, and there is none. */
function historyFolder({ settings }: WorkspaceContext): string | undefined {
  return settings.get(ENGINE) === 'embedded' ? currentDataFolder(settings) : undefined;
}

/** The files beside the history. It changes nothing, and works while a run has the data folder. */
export async function migrationStatuses(context: WorkspaceContext): Promise<MigrationStatus[]> {
  const files = readMigrations(migrationPlan(context.settings).folder);
  return compareWithHistory(files, await readHistory(context));
}

async function readHistory(context: WorkspaceContext): Promise<HistoryEntry[]> {
  const folder = historyFolder(context);
  if (!folder) return withEngine(await Store.inMemory(), context, ({ engine }) => engine.migrations.history());
  if (!existsSync(databasePath(folder))) return [];
  const [row] = await readFolder(folder, HISTORY_QUERY, { log: context.monitor.log, signal: context.signal });
  return row ? JSON.parse(String(row.history)) : [];
}

/** Applies the pending files, or with `dryRun` only checks them, and returns them. */
export async function migrate(
  context: WorkspaceContext,
  options: { until?: number; dryRun: boolean },
): Promise<Migration[]> {
  const { settings, monitor, signal } = context;
  const plan = { ...migrationPlan(settings), ...options };
  const folder = historyFolder(context);
  const deadline = Date.now() + 2 * MINUTE;
  // A folder of SQL that cannot be read should not leave a new data folder behind.
  readMigrations(plan.folder);
  for (;;) {
    if (folder && (await findChannel(folder))) return leaveToRun(context, folder, options);
    try {
      const store = await openForMigration(folder, context, options.dryRun);
      return await withEngine(store, context, ({ engine }) => applyMigrations(engine.migrations, plan, monitor.log));
    } catch (error) {
      // Another applier has the folder, or a run that is still starting.
      if (!(error instanceof StoreBusyError) || Date.now() > deadline || signal.aborted) throw error;
      await sleep(200, signal);
    }
  }
}

function openForMigration(folder: string | undefined, context: WorkspaceContext, dryRun: boolean): Promise<Store> {
  if (!folder || (dryRun && !existsSync(databasePath(folder)))) return Store.inMemory();
  return dryRun ? Store.open(folder, { readOnly: true }) : openDataFolder(folder, context);
}

/** A run that serves the page applies new files itself, so this waits to see that it did. */
async function leaveToRun(
  context: WorkspaceContext,
  folder: string,
  { until, dryRun }: { until?: number; dryRun: boolean },
): Promise<Migration[]> {
  const pending = pendingMigrations(await migrationStatuses(context), until);
  if (pending.length === 0) return [];
  const refuse = (problem: string): WarbleError =>
    new WarbleError(
      `A run has the data folder ${folder}, and ${problem}`,
      'It applies new files of its own SQL folder as they are saved: see its messages, or stop it and try again.',
    );
  if (dryRun) throw refuse('nothing can be rehearsed on it.');
  for (let tries = 1; ; tries++) {
    await sleep(1000, context.signal);
    const left = (await migrationStatuses(context)).find(
      ({ version, state }) => state !== 'MIGRATED' && pending.some((file) => file.version === version),
    );
    if (!left) return pending;
    const failure = left.entry?.checksum === left.file?.checksum ? left.entry?.errorReason : undefined;
    if (failure) throw refuse(`could not apply ${left.file?.path}: ${failure}`);
    if (tries === 15 || context.signal.aborted) throw refuse(`has not applied ${left.file?.path} yet.`);
  }
}
