// DuckDB lets one process open a data folder. That process gives snapshots to the others through this channel.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { messageOf, WarbleError } from '../common/errors.js';
import type { Store } from '../store/store.js';
import { snapshotsOf } from './snapshot.js';

export const CHANNEL_VERSION = 1;
/** In the scratch folder, which only its owner can read, and which is emptied when the store is next opened. */
export const CHANNEL_FILE = 'channel.json';

export interface ChannelAddress {
  version: number;
  socketPath: string;
  /** Shows that the caller could read the data folder. A named pipe on Windows is open to every user. */
  token: string;
}

export type ChannelRequest =
  { ask: 'catalog' } | { ask: 'purge' } | { ask: 'report'; request: object } | { ask: 'copy'; selects: string[] };
/** `folder` holds the copied files, inside the scratch folder, until the caller hangs up. */
export type ChannelReply<Value> = { value: Value; folder: string } | { error: string };

/** What the run does for other processes, besides snapshots. */
interface Services {
  purge?(signal: AbortSignal): Promise<unknown>;
  report?(request: object, signal: AbortSignal): Promise<string>;
}

// macOS allows 103 bytes, and Node may cut a longer path short without a word.
const LONGEST_SOCKET_PATH = 100;

/** Lets `warble query`, `export`, `report` and `purge` reach the store while this process holds it. Close it before the store. */
export async function serveQueries(store: Store, services: Services = {}): Promise<{ close(): Promise<void> }> {
  const token = randomBytes(24).toString('hex');
  const answers = new Set<Promise<void>>();
  const server = createServer((request, response) => {
    const given = Buffer.from(request.headers.authorization ?? '');
    if (given.length !== token.length || !timingSafeEqual(given, Buffer.from(token))) {
      response.writeHead(403).end();
      return;
    }
    const answered = answer(store, request, response, services)
      .catch(() => void response.destroy())
      .finally(() => answers.delete(answered));
    answers.add(answered);
  });
  const { socketPath, ownFolder } = await listen(server, store.scratchFolder);
  server.unref();
  const file = join(store.scratchFolder, CHANNEL_FILE);
  const address: ChannelAddress = { version: CHANNEL_VERSION, socketPath, token };
  writeFileSync(`${file}.partial`, JSON.stringify(address), { mode: 0o600 });
  renameSync(`${file}.partial`, file);

  return {
    async close() {
      rmSync(file, { force: true });
      server.close();
      // Callers that are cut off start again, and then open the folder themselves.
      server.closeAllConnections();
      await Promise.all(answers);
      if (ownFolder) rmSync(ownFolder, { recursive: true, force: true });
    },
  };
}

async function answer(
  store: Store,
  request: IncomingMessage,
  response: ServerResponse,
  services: Services,
): Promise<void> {
  const hungUp = new AbortController();
  const closed = new Promise<void>((resolve) => response.once('close', resolve)).then(() => hungUp.abort());
  const asked = (await json(request)) as ChannelRequest;
  const folder = mkdtempSync(join(store.scratchFolder, 'query-'));
  try {
    const source = snapshotsOf(store, folder, hungUp.signal);
    const perform = async (): Promise<unknown> => {
      if (asked.ask === 'purge') return services.purge?.(hungUp.signal);
      if (asked.ask === 'report') return services.report?.(asked.request, hungUp.signal);
      return asked.ask === 'copy' ? source.copy(asked.selects) : source.catalog();
    };
    const reply: ChannelReply<unknown> = await perform().then(
      (value) => ({ value, folder: basename(folder) }),
      (error: unknown) => ({ error: messageOf(error) }),
    );
    response.write(`${JSON.stringify(reply)}\n`);
    await closed;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Prefers the scratch folder. Its path may be too long for a socket, and some file systems cannot hold one. */
async function listen(server: Server, scratchFolder: string): Promise<{ socketPath: string; ownFolder?: string }> {
  const listenAt = async (socketPath: string): Promise<{ socketPath: string }> => {
    if (Buffer.byteLength(socketPath) > LONGEST_SOCKET_PATH) throw new Error(`${socketPath} is too long for a socket`);
    await once(server.listen(socketPath), 'listening');
    return { socketPath };
  };
  if (process.platform === 'win32') return listenAt(`\\\\.\\pipe\\warble-${randomBytes(16).toString('hex')}`);
  let failure: unknown;
  for (const parent of [undefined, tmpdir(), '/tmp']) {
    let ownFolder: string | undefined;
    try {
      ownFolder = parent && mkdtempSync(join(parent, 'warble-'));
      return { ...(await listenAt(join(ownFolder ?? scratchFolder, 'socket'))), ownFolder };
    } catch (error) {
      failure = error;
      if (ownFolder) rmSync(ownFolder, { recursive: true, force: true });
    }
  }
  throw new WarbleError(
    `There is nowhere to put the socket that "warble query" uses (${messageOf(failure)}).`,
    'Set TMPDIR to a writable folder with a short path.',
  );
}
