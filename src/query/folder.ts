import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { WarbleError } from '../common/errors.js';
import type { Row } from '../common/json.js';
import type { Log } from '../common/monitor.js';
import { MINUTE, SECOND, sleep } from '../common/time.js';
import { interruptibly, type RowStream, type Selection, streamRows } from '../export/rows.js';
import { checkDataFolder, databasePath } from '../store/data-folder.js';
import { StoreBusyError } from '../store/failures.js';
import { Store } from '../store/store.js';
import { readCatalog } from './catalog.js';
import { ChannelClosedError, findChannel, type RunChannel, remoteSnapshots } from './channel-client.js';
import { explainQueryFailure } from './failures.js';
import { checkQuery } from './guard.js';
import { inPushQuery, type PushedRows } from './push.js';
import { inSandbox, type SandboxOptions } from './sandbox.js';
import { snapshotsOf } from './snapshot.js';
import { parseQuery } from './syntax-tree.js';

export interface FolderOptions {
  log?: Log;
  signal?: AbortSignal;
  /** How long to wait for a process that holds the folder and does not answer, such as a run that is starting. */
  patienceMs?: number;
  /** With one, a query sees only pseudonyms. */
  pseudonymKey?: string;
}

type Work<T> = (selection: Selection) => Promise<T>;

/** The two ways to read a folder. Both can only fail for want of it before the caller's work starts. */
interface Reading<T> {
  whileHeld(sandbox: SandboxOptions & { source: RunChannel }): Promise<T>;
  whileIdle(store: Store): Promise<T>;
}

/** Half of the machine or the container. Beyond that DuckDB spills to disk. */
const memoryMb = (): number => Math.floor(Math.min(totalmem(), process.constrainedMemory() || totalmem()) / 2 ** 21);

function idleSandbox(store: Store, signal: AbortSignal): SandboxOptions {
  const folder = store.scratchFolder;
  return { source: snapshotsOf(store, folder, signal), folder, memoryMb: memoryMb(), signal };
}

/** Checks a user's query and hands it to `work`, whether the folder is idle or a run holds it. */
export function queryFolder<T>(folder: string, sql: string, options: FolderOptions, work: Work<T>): Promise<T> {
  const { pseudonymKey, signal = new AbortController().signal } = options;
  return readPatiently(folder, options, {
    whileHeld: (sandbox) => inSandbox(sql, { ...sandbox, pseudonymKey }, work),
    whileIdle(store) {
      if (pseudonymKey) return inSandbox(sql, { ...idleSandbox(store, signal), pseudonymKey }, work);
      return store.read((session) =>
        interruptibly(session, signal, async () => {
          checkQuery(await parseQuery(session, sql), await readCatalog(session));
          return work({ session, sql, scratchFolder: store.scratchFolder });
        }).catch((error: unknown) => {
          throw explainQueryFailure(error);
        }),
      );
    },
  });
}

/** Hands a push query's rows to `work`. They end, with no error, at `signal` and when the run stops. */
export function followFolder(
  folder: string,
  sql: string,
  options: FolderOptions,
  work: (rows: RowStream) => Promise<void>,
): Promise<void> {
  const { log, signal = new AbortController().signal } = options;
  async function* untilStopped({ chunks }: PushedRows): RowStream['chunks'] {
    try {
      for await (const chunk of chunks) if (chunk.length > 0) yield chunk;
    } catch (error) {
      if (error instanceof ChannelClosedError) log?.info('The run has stopped, so the query ends.');
      else if (!signal.aborted) throw error;
    }
  }
  const announcing = (message: string) => (rows: PushedRows) => {
    log?.info(message);
    return work({ columns: rows.columns, chunks: untilStopped(rows) });
  };
  return readPatiently(folder, options, {
    whileHeld: (sandbox) => inPushQuery(sql, sandbox, announcing('Following the run. Ctrl-C stops the query.')),
    whileIdle(store) {
      const sandbox = { ...idleSandbox(store, signal), isIdle: true };
      return inPushQuery(
        sql,
        sandbox,
        announcing('No run has this folder, so the query reads what is stored, and ends.'),
      );
    },
  });
}

export async function readPatiently<T>(folder: string, options: FolderOptions, reading: Reading<T>): Promise<T> {
  const { log, signal, patienceMs = MINUTE } = options;
  checkDataFolder(folder);
  const started = Date.now();
  let announced = false;
  for (;;) {
    try {
      return await attempt(folder, signal, reading);
    } catch (error) {
      if (signal?.aborted)
        throw new WarbleError('The query was stopped before its end.', 'Run it again for a whole result.');
      if (!(error instanceof StoreBusyError)) throw explainQueryFailure(error);
      const waited = Date.now() - started;
      if (waited > patienceMs) {
        throw new StoreBusyError(
          error.problem,
          'It does not answer queries: it is still migrating, or runs as another user or in another container. Query from there, or when it is done.',
        );
      }
      if (waited > 3 * SECOND && !announced) log?.info(`Waiting for the process that holds ${folder}.`);
      announced ||= waited > 3 * SECOND;
      await sleep(100, signal);
    }
  }
}

async function attempt<T>(folder: string, signal: AbortSignal | undefined, reading: Reading<T>): Promise<T> {
  const address = await findChannel(folder);
  if (address) {
    const own = mkdtempSync(join(tmpdir(), 'warble-'));
    try {
      const source = remoteSnapshots(folder, address, own, signal);
      return await reading.whileHeld({ source, folder: own, memoryMb: memoryMb(), signal });
    } catch (error) {
      if (!(error instanceof ChannelClosedError)) throw error;
    } finally {
      rmSync(own, { recursive: true, force: true });
    }
  }
  const store = await openIdle(folder);
  try {
    return await reading.whileIdle(store);
  } finally {
    await store.close();
  }
}

async function openIdle(folder: string): Promise<Store> {
  // A first run writes format.json a moment before it makes the database.
  for (let tries = 0; !existsSync(databasePath(folder)); tries++) {
    if (tries === 30)
      throw new WarbleError(`The data folder ${folder} holds nothing yet.`, 'Fill it with "warble run".');
    await sleep(100);
  }
  return Store.open(folder, { readOnly: true, memoryMb: memoryMb() });
}

/** All the rows of a query, as objects. */
export function readFolder(folder: string, sql: string, options: FolderOptions = {}): Promise<Row[]> {
  return queryFolder(folder, sql, options, async (selection) => {
    const { columns, chunks } = await streamRows(selection);
    const all: Row[] = [];
    for await (const rows of chunks) {
      for (const row of rows)
        all.push(Object.fromEntries(columns.map(({ name }, index) => [name, row[index] ?? null])));
    }
    return all;
  });
}
