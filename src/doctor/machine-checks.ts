import { once } from 'node:events';
import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import { createServer, isIPv6 } from 'node:net';
import { dirname, resolve } from 'node:path';
import { codeOf, messageOf, WarbleError } from '../common/errors.js';
import { isObject } from '../common/json.js';
import { SECOND } from '../common/time.js';
import { currentDataFolder } from '../pipeline/workspace.js';
import { MODEL, openScorer } from '../sentiment/index.js';
import { HOST, PORT } from '../server/settings.js';
import { checkDataFolder, databasePath } from '../store/data-folder.js';
import { explainStoreFailure, StoreBusyError } from '../store/failures.js';
import { Store } from '../store/store.js';
import { type Check, type Finding, ok, warning } from './check.js';

const OLDEST_NODE = 20;
const GIGABYTE = 1e9;

export async function checkNodeVersion(version: string): Promise<Finding> {
  if (Number.parseInt(version, 10) >= OLDEST_NODE) return ok(`${version} on ${process.platform} ${process.arch}.`);
  throw new WarbleError(`Node ${version} is too old.`, `Install Node ${OLDEST_NODE} or later.`);
}

export const checkDataFolderUse: Check = async ({ settings }) => {
  const folder = currentDataFolder(settings);
  const hasStore = existsSync(databasePath(folder));
  const freeBytes = writableSpace(folder);
  if (hasStore || existsSync(resolve(folder, 'format.json'))) checkDataFolder(folder);
  if (freeBytes < GIGABYTE) {
    return warning(
      `The disk that holds ${folder} has ${Math.floor(freeBytes / 1e6)} MB free.`,
      'Free some space, or bound the store with --retain.',
    );
  }
  const space = `with ${Math.floor(freeBytes / GIGABYTE)} GB free`;
  if (!hasStore) return ok(`${folder} is new, ${space}.`);
  try {
    await (await Store.open(folder, { readOnly: true })).close();
    return ok(`${folder} opens, ${space}.`);
  } catch (error) {
    if (!(error instanceof StoreBusyError)) throw error;
    return warning(error.problem, 'That is as it should be while Warble runs. A second run needs another --data.');
  }
};

/** The free bytes where `folder` is or would be made. Throws if Warble could not write there. */
function writableSpace(folder: string): number {
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    if (!statSync(nearest).isDirectory()) throw new Error('ENOTDIR');
    for (const path of [nearest, databasePath(folder)].filter(existsSync))
      accessSync(path, constants.R_OK | constants.W_OK);
    const { bavail, bsize } = statfsSync(nearest);
    if (bavail === 0) throw new Error('ENOSPC');
    return bavail * bsize;
  } catch (error) {
    throw explainStoreFailure(error, folder);
  }
}

export const checkPort: Check = async ({ settings }) => {
  const [host, port] = [settings.get(HOST), settings.get(PORT)];
  const server = createServer();
  try {
    await once(server.listen(port, host), 'listening');
    return ok(port === 0 ? `${host} has a free port.` : `${port} is free on ${host}.`);
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') {
      throw new WarbleError(
        `The page cannot listen on port ${port} of ${host} (${messageOf(error)}).`,
        'Give --host an address of this machine, and --port a number above 1023.',
      );
    }
    if (await isWarble(host, port))
      return warning(`Warble is already running on port ${port}.`, 'A second run needs another --port.');
    throw new WarbleError(
      `Port ${port} is in use on ${host}.`,
      'Stop the program that has it, or choose another with --port.',
    );
  } finally {
    server.close();
  }
};

async function isWarble(host: string, port: number): Promise<boolean> {
  const address = { '0.0.0.0': '127.0.0.1', '::': '[::1]' }[host] ?? (isIPv6(host) ? `[${host}]` : host);
  const health: unknown = await fetch(`http://${address}:${port}/healthz`, {
    redirect: 'error',
    signal: AbortSignal.timeout(3 * SECOND),
  })
    .then((answer) => answer.json())
    .catch(() => undefined);
  return isObject(health) && ['ok', 'degraded', 'failed'].includes(String(health.status));
}

export const checkModel: Check = async ({ settings, monitor, signal }) => {
  const scorer = await openScorer(settings.get(MODEL), { settings, monitor });
  if (scorer.remote) return ok(`${scorer.name} is set up. It was not called, as each call costs money.`);
  await scorer.score([{ text: 'What a lovely day' }], signal);
  return ok(`${scorer.name} loads and scores.`);
};
