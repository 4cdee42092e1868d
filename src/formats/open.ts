import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { addAbortSignal, type Readable } from 'node:stream';
import { codeOf, messageOf, WarbleError } from '../common/errors.js';
import type { Bytes } from './bytes.js';
import { type Member, unpack } from './unpack.js';

export const STANDARD_INPUT = '-';
const READ_BYTES = 1024 * 1024;

export const displayName = (path: string): string => (path === STANDARD_INPUT ? 'standard input' : path);

/** Says why the system refused a path, in words. */
export function cannotRead(path: string, cause: unknown): WarbleError {
  const code = codeOf(cause);
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new WarbleError(
      `There is no file or folder named ${path}.`,
      `Check the path, which counts from ${process.cwd()}.`,
      { cause },
    );
  }
  const [problem, remedy] =
    code === 'EACCES' || code === 'EPERM'
      ? ['permission was denied', 'Let this user read it.']
      : code === 'EISDIR'
        ? ['it is a folder', 'Name a file.']
        : [messageOf(cause), 'Check the file and its disk.'];
  return new WarbleError(`${displayName(path)} cannot be read: ${problem}.`, remedy, { cause });
}

export interface OpenOptions {
  signal?: AbortSignal | undefined;
  /** Told how many of the input's own bytes have been read. */
  onProgress?: (bytesRead: number) => void;
}

/** The files inside a file, a pipe or standard input. */
export async function* openMembers(path: string, { signal, onProgress }: OpenOptions = {}): AsyncIterable<Member> {
  const status = path === STANDARD_INPUT ? undefined : await stat(path).catch(() => undefined);
  const size = status?.isFile() ? status.size : undefined;
  let bytesRead = 0;
  async function* read(): Bytes {
    const stream: Readable =
      path === STANDARD_INPUT ? process.stdin : createReadStream(path, { highWaterMark: READ_BYTES });
    try {
      for await (const chunk of signal ? addAbortSignal(signal, stream) : stream) {
        bytesRead += chunk.length;
        onProgress?.(bytesRead);
        yield chunk;
      }
    } catch (cause) {
      throw signal?.aborted ? cause : cannotRead(path, cause);
    }
  }
  const input = { name: displayName(path), bytes: read(), path: size === undefined ? undefined : path };
  yield* unpack(input, () => size ?? bytesRead);
}
