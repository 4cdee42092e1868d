import { type Bytes, DamagedData, join } from './bytes.js';

const BLOCK = 512;
const LONGEST_NAME = 64 * 1024;

/** The files in a tar archive. Each is read, or left, before the next. */
export async function* tarFiles(bytes: Bytes): AsyncIterable<{ name: string; bytes: Bytes }> {
  const chunks = bytes[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);
  let position = 0;

  async function* upTo(end: number): Bytes {
    while (position < end) {
      if (held.length === 0) {
        const next = await chunks.next();
        if (next.done) throw new DamagedData('the tar archive is cut off');
        held = next.value;
      }
      const part = held.subarray(0, end - position);
      held = held.subarray(part.length);
      position += part.length;
      yield part;
    }
  }
  async function take(count: number): Promise<Buffer> {
    const parts = [];
    for await (const part of upTo(position + count)) parts.push(part);
    return join(parts);
  }

  try {
    let longName: string | undefined;
    for (let header = await take(BLOCK); header[0] !== 0; header = await take(BLOCK)) {
      const field = (start: number, end: number): string => header.toString('utf8', start, end).split('\0')[0] ?? '';
      // Past 8 GB, the size is binary.
      const size = header[124] === 0x80 ? header.readUIntBE(130, 6) : Number.parseInt(field(124, 136), 8);
      if (!(size >= 0)) throw new DamagedData('the tar archive is damaged');
      const end = position + Math.ceil(size / BLOCK) * BLOCK;
      const type = field(156, 157) || '0';
      const name =
        longName ?? [field(257, 263) === 'ustar' ? field(345, 500) : '', field(0, 100)].filter(Boolean).join('/');
      longName = undefined;
      if (type === '0') yield { name, bytes: upTo(position + size) };
      else if ((type === 'L' || type === 'x') && size < LONGEST_NAME) {
        longName = (type === 'L' ? /^([^\0]+)/ : /\d path=(.+)/).exec((await take(size)).toString())?.[1];
      }
      for await (const _ of upTo(end));
    }
  } finally {
    await chunks.return?.();
  }
}
