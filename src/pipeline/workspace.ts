import { UsageError } from '../common/errors.js';
import type { Monitor } from '../common/monitor.js';
import type { Settings } from '../common/settings.js';
import { SECOND, sleep } from '../common/time.js';
import type { Engine, EngineContext } from '../engines/engine.js';
import { KSQLDB_SETTINGS } from '../engines/ksqldb/settings.js';
import { KAFKA_SETTINGS } from '../kafka/settings.js';
import { applyMigrations, type MigrationPlan } from '../migrations/apply.js';
import { openStoreWhenFree } from '../query/open-store.js';
import { StoreBusyError } from '../store/failures.js';
import type { Store } from '../store/store.js';
import { chooseDataFolder, lastDataFolder, rememberDataFolder } from './data-location.js';
import { sqlFolder } from './project.js';
import { DATA, DEFINE, ENGINE, KSQL, MEMORY } from './settings.js';

/** What every command that opens an engine takes. */
export const WORKSPACE_SETTINGS = [DATA, KSQL, ENGINE, DEFINE, MEMORY, ...KAFKA_SETTINGS, ...KSQLDB_SETTINGS];

export interface WorkspaceContext {
  settings: Settings;
  monitor: Monitor;
  signal: AbortSignal;
}

export interface Workspace {
  store: Store;
  engine: Engine;
}

export function migrationPlan(settings: Settings): MigrationPlan {
  const variables: Record<string, string> = {
    partitions: settings.get(ENGINE) === 'ksqldb' ? '4' : '1',
    retention_ms: '-1',
  };
  for (const definition of settings.get(DEFINE)) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(definition) ?? [];
    if (name === undefined || value === undefined) {
      throw new UsageError(`--define cannot be "${definition}".`, 'Give NAME=VALUE, such as partitions=4.');
    }
    variables[name] = value;
  }
  return { folder: sqlFolder(settings), variables };
}

export async function openEngine(context: EngineContext): Promise<Engine> {
  return context.settings.get(ENGINE) === 'ksqldb'
    ? (await import('../engines/ksqldb/engine.js')).openKsqldbEngine(context)
    : (await import('../engines/embedded/engine.js')).openEmbeddedEngine(context);
}

/** Waits a little for a folder that is busy, as a migration or a run that is just stopping soon lets go of it. */
export async function openStore(folder: string, { settings, monitor, signal }: WorkspaceContext): Promise<Store> {
  const deadline = Date.now() + 3 * SECOND;
  for (;;) {
    try {
      return await openStoreWhenFree(folder, { memoryMb: settings.get(MEMORY) }, { log: monitor.log, signal });
    } catch (error) {
      if (!(error instanceof StoreBusyError) || Date.now() > deadline || signal.aborted) throw error;
      await sleep(100, signal);
    }
  }
}

/** Opens a folder for writing, and remembers it if Warble chose it. */
export async function openDataFolder(folder: string, context: WorkspaceContext): Promise<Store> {
  const store = await openStore(folder, context);
  if (!context.settings.has(DATA)) rememberDataFolder(folder);
  return store;
}

/** Runs `work` with the engine on `store`, and closes both. */
export async function withEngine<T>(
  store: Store,
  context: WorkspaceContext,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  try {
    const engine = await openEngine({ ...context, store });
    try {
      return await work({ store, engine });
    } finally {
      await engine.close();
    }
  } finally {
    await store.close();
  }
}

/** For commands that take no posts: `--data`, the folder last used, or the one that a bare `warble run` would use. */
export function currentDataFolder(settings: Settings): string {
  return lastDataFolder(settings) ?? chooseDataFolder(settings, [], []);
}

/** Runs `work` on the current data folder, with its migrations applied. */
export async function withWorkspace<T>(
  context: WorkspaceContext,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const store = await openDataFolder(currentDataFolder(context.settings), context);
  return withEngine(store, context, async (workspace) => {
    await applyMigrations(workspace.engine.migrations, migrationPlan(context.settings), context.monitor.log);
    return work(workspace);
  });
}
