import { once } from 'node:events';
import { copyFile, readFile } from 'node:fs/promises';
import { type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { codeOf, WarbleError } from '../common/errors.js';
import type { CatalogTable } from './catalog.js';
import {
  CHANNEL_FILE,
  CHANNEL_VERSION,
  type ChannelAddress,
  type ChannelReply,
  type ChannelRequest,
} from './channel.js';
import type { SnapshotFile, SnapshotSource } from './snapshot.js';

/** The run stopped, or was killed and left its address behind. */
export class ChannelClosedError extends Error {}

const HUNG_UP = new Set(['ENOENT', 'ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'EAGAIN']);

/** The address that a run left in the data folder, which may be stale. */
export async function findChannel(dataFolder: string): Promise<ChannelAddress | undefined> {
  const text = await readFile(join(dataFolder, 'scratch', CHANNEL_FILE), 'utf8').catch(() => undefined);
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    // A power cut can leave the file empty.
    return undefined;
  }
}

export interface RunChannel extends SnapshotSource {
  purge<Result>(): Promise<Result>;
  report(request: object): Promise<unknown>;
}

/** Snapshots from the run that holds `dataFolder`. They are copied to `destination`, so they outlive that run. */
export function remoteSnapshots(
  dataFolder: string,
  address: ChannelAddress,
  destination: string,
  signal?: AbortSignal,
): RunChannel {
  const { socketPath } = address;

  async function ask<Value>(
    asked: ChannelRequest,
    collect?: (value: Value, folder: string) => Promise<void>,
  ): Promise<Value> {
    const call = request({
      socketPath,
      method: 'POST',
      headers: { authorization: address.token },
      agent: false,
      signal,
    });
    try {
      const [response] = (await once(call.end(JSON.stringify(asked)), 'response')) as [IncomingMessage];
      call.on('error', () => undefined);
      if (address.version !== CHANNEL_VERSION) {
        throw new WarbleError(
          `Another release of Warble holds ${dataFolder}.`,
          'Query it with that release, or stop it.',
        );
      }
      const reply: ChannelReply<Value> = JSON.parse(await firstLine(response));
      if ('error' in reply) throw new Error(reply.error);
      await collect?.(reply.value, join(dataFolder, 'scratch', reply.folder));
      return reply.value;
    } catch (cause) {
      throw HUNG_UP.has(codeOf(cause) ?? '') ? new ChannelClosedError('The run has gone.', { cause }) : cause;
    } finally {
      call.destroy();
    }
  }

  return {
    purge: () => ask({ ask: 'purge' }),
    report: (wanted) => ask({ ask: 'report', request: wanted }),
    catalog: () => ask<CatalogTable[]>({ ask: 'catalog' }),
    copy: (selects) =>
      ask<SnapshotFile[]>({ ask: 'copy', selects }, async (files, folder) => {
        for (const { name } of files) await copyFile(join(folder, name), join(destination, name));
      }),
  };
}

/** Leaves the response open, which keeps the run from removing the files. */
function firstLine(response: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    response.setEncoding('utf8').on('data', (part: string) => {
      text += part;
      if (text.endsWith('\n')) resolve(text);
    });
    response.on('error', reject).on('close', () => reject(new ChannelClosedError('The run has gone.')));
  });
}
