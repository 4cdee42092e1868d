import { type Bytes, countNewlines, inSlices } from './bytes.js';
import { MAX_RECORD_BYTES } from './limits.js';

const PIECE_BYTES = 1024 * 1024;
const NEWLINE = 0x0a;

/** Whole lines, in a buffer of their own. For a line that is over the limit, `bytes` holds just its start. */
export interface Lines {
  bytes: Buffer;
  firstLine: number;
  isTooLong?: boolean;
}

/** Cuts text at line ends. It never waits for more, so the lines of a slow pipe come out as they come in. */
export async function* wholeLines(text: Bytes): AsyncIterable<Lines> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let line = 1;
  let isSkipping = false;

  function take(last: Buffer): Lines {
    const bytes = Buffer.allocUnsafeSlow(heldBytes + last.length);
    let filled = 0;
    for (const part of [...held, last]) filled += part.copy(bytes, filled);
    const firstLine = line;
    line += countNewlines(last);
    [held, heldBytes] = [[], 0];
    return { bytes, firstLine };
  }

  for await (let chunk of inSlices(text, PIECE_BYTES)) {
    const firstEnd = chunk.indexOf(NEWLINE);
    if (!isSkipping && heldBytes + (firstEnd < 0 ? chunk.length : firstEnd) > MAX_RECORD_BYTES) {
      yield { bytes: Buffer.concat(held, 1024), firstLine: line, isTooLong: true };
      [held, heldBytes, isSkipping] = [[], 0, true];
    }
    if (isSkipping) {
      if (firstEnd < 0) continue;
      chunk = chunk.subarray(firstEnd);
      isSkipping = false;
    }
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) yield take(chunk.subarray(0, end));
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
  }
  if (heldBytes > 0) yield take(Buffer.alloc(0));
}
