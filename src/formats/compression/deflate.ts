import { createGunzip, createInflateRaw } from 'node:zlib';
import { codeOf, messageOf } from '../../common/errors.js';
import { type Bytes, DamagedData, inSlices } from '../bytes.js';

/** At most 1,032 times this comes out of one step. */
const STEP_BYTES = 64 * 1024;
const OUTPUT = { chunkSize: 1024 * 1024 };

export const gunzip = (bytes: Bytes): Bytes => inflate(bytes, 'gzip');

/**
 * Drives zlib by hand, because a failing stream throws away the output that it has not yet handed on.
 * `onEnd` is told how many bytes of input the compressed data took.
 */
export async function* inflate(bytes: Bytes, kind: 'gzip' | 'zip', onEnd?: (used: number) => void): Bytes {
  const zlib = kind === 'gzip' ? createGunzip(OUTPUT) : createInflateRaw(OUTPUT);
  const output: Buffer[] = [];
  let failure: unknown;
  let isOver = false;
  let wake = (): void => undefined;
  const finish = (error?: unknown): void => {
    failure ??= error;
    isOver = true;
    wake();
  };
  zlib
    .on('data', (chunk: Buffer) => output.push(chunk))
    .on('end', finish)
    .on('error', finish);
  const step = (start: () => void): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (isOver) resolve();
      else start();
    });
  try {
    for await (const slice of inSlices(bytes, STEP_BYTES)) {
      await step(() => zlib.write(slice, () => wake()));
      yield* output.splice(0);
      if (isOver) break;
    }
    await step(() => zlib.end());
    yield* output.splice(0);
    if (failure) {
      const problem = codeOf(failure) === 'Z_BUF_ERROR' ? 'cut off' : `damaged (${messageOf(failure)})`;
      throw new DamagedData(`the ${kind} data is ${problem}`);
    }
    onEnd?.(zlib.bytesWritten);
  } finally {
    zlib.destroy();
  }
}
