import { randomBytes } from 'node:crypto';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { codeOf, messageOf, WarbleError } from './errors.js';

export type Content = AsyncIterable<string | Uint8Array>;

/** Writes no faster than `output` takes it, and leaves it open. A reader that has had enough, like `head`, is no error. */
export async function writeToStream(content: Content, output: Writable, signal?: AbortSignal): Promise<void> {
  // Each write's callback gets the error as well.
  output.on('error', () => undefined);
  for await (const piece of content) {
    signal?.throwIfAborted();
    const failure = await new Promise<unknown>((resolve) => {
      const settle = (outcome: unknown): void => {
        signal?.removeEventListener('abort', settle);
        resolve(outcome);
      };
      signal?.addEventListener('abort', settle);
      output.write(piece, settle);
    });
    if (codeOf(failure) === 'EPIPE') return;
    signal?.throwIfAborted();
    if (failure) throw cannotWrite('The output', failure);
  }
}

/** The file appears only once it is whole. Until then, and after a failure, any older one stays as it was. */
export async function writeWholeFile(content: Content, path: string, signal?: AbortSignal): Promise<void> {
  const fail = (cause: unknown): never => {
    throw cannotWrite(path, cause);
  };
  const existing = await stat(path).catch(() => undefined);
  // A pipe or a device is written to, never replaced, and a link keeps pointing where it did.
  const inPlace = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? await realpath(path) : path;
  const partial = inPlace ? path : `${target}.${randomBytes(4).toString('hex')}.partial`;
  const file = await open(partial, 'w', existing?.mode).catch(fail);
  try {
    try {
      for await (const piece of content) {
        signal?.throwIfAborted();
        await file.writeFile(piece).catch(fail);
      }
      if (!inPlace) await file.sync().catch(fail);
    } finally {
      await file.close();
    }
    if (!inPlace) await rename(partial, target).catch(fail);
  } finally {
    if (!inPlace) await rm(partial, { force: true });
  }
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

function cannotWrite(what: string, cause: unknown): WarbleError {
  const why = CAUSES[codeOf(cause) ?? ''] ?? messageOf(cause);
  return new WarbleError(`${what} cannot be written: ${why}.`, 'Mend that, or write somewhere else.', { cause });
}
