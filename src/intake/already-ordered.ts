import { open } from 'node:fs/promises';
import type { Input } from '../sources/files/index.js';

const READ_BYTES = 2 ** 20;
const NEWLINE = 0x0a;
const START = Buffer.from('{"CreatedAt":');
/** Those of a time in milliseconds since 2001. */
const DIGITS = 13;
const COMMA = 0x2c;

/**
 * Whether the inputs are plain files of the raw schema whose posts are in time order, and so need no sorting. It looks
 * only at the start of each line, and stops at the first doubt.
 */
export async function isAlreadyOrdered(inputs: readonly Input[], signal: AbortSignal): Promise<boolean> {
  let latest: number | undefined = 0;
  for (const { path, size } of inputs) {
    // Whoever reads the file in earnest explains what is wrong with it.
    latest = size === undefined ? undefined : await lastTimeIfOrdered(path, latest, signal).catch(() => undefined);
    if (latest === undefined) return false;
  }
  return true;
}

async function lastTimeIfOrdered(path: string, from: number, signal: AbortSignal): Promise<number | undefined> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (let position = 0, latest = from; ; ) {
      const bytes = buffer.subarray(0, (await file.read(buffer, 0, READ_BYTES, position)).bytesRead);
      const isLast = bytes.length < READ_BYTES;
      const end = isLast ? bytes.length : bytes.lastIndexOf(NEWLINE) + 1;
      for (let start = 0; start < end; start = bytes.indexOf(NEWLINE, start) + 1 || end) {
        const time = timeOfLine(bytes, start);
        if (time === undefined || time < latest) return undefined;
        latest = time;
      }
      if (isLast) return latest;
      if (end === 0 || signal.aborted) return undefined;
      position += end;
    }
  } finally {
    await file.close();
  }
}

function timeOfLine(bytes: Buffer, start: number): number | undefined {
  let at = start;
  for (let index = 0; index < START.length; index++) if (bytes[at++] !== START[index]) return undefined;
  let time = 0;
  for (const end = at + DIGITS; at < end; at++) {
    const digit = (bytes[at] ?? 0) - 0x30;
    if (digit < 0 || digit > 9) return undefined;
    time = 10 * time + digit;
  }
  return bytes[at] === COMMA ? time : undefined;
}
