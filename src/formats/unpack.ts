// biome-ignore-all lint/suspicious/noControlCharactersInRegex: file signatures are binary
// Takes an input apart by its content, through any compression and archives, down to the files inside.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { type Bytes, DamagedData, discard, peek } from './bytes.js';
import { FREE_EXPANSION_BYTES, MAX_EXPANSION, MAX_LAYERS } from './limits.js';
import { tarFiles } from './tar.js';
import { TemporaryFolder } from './temporary.js';
import type { Zip } from './zip.js';

export interface Packed {
  name: string;
  bytes: Bytes;
  /** Where the same bytes are on disk, if they are. */
  path?: string | undefined;
}

/** A file inside an input. Each must be read, or left, before the next is asked for. */
export type Member = { name: string } & (
  | { kind: 'text'; bytes: Bytes }
  | { kind: 'workbook'; files: Zip['files'] }
  | { kind: 'parquet'; path: string }
  /** `what` completes "It is …". */
  | { kind: 'other'; what: string }
  /** Follows the part of a file that could be read. */
  | { kind: 'damage'; cause: string }
);

/** Signatures are matched against the first bytes, read as Latin-1. */
const COMPRESSIONS: [RegExp, () => Promise<(bytes: Bytes) => Bytes>][] = [
  [/^\x1f\x8b/, async () => (await import('./compression/deflate.js')).gunzip],
  [/^BZh[1-9](?:1AY&SY|\x17rE8P)/, async () => (await import('./compression/bzip2.js')).bunzip2],
  [/^(?:\(\xb5\/\xfd|[P-_]\*M\x18)/, async () => (await import('./compression/zstd.js')).unzstd],
];

const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xd0\xcf\x11\xe0/, 'an old or password-protected Office file (save it as XLSX or CSV)'],
  [/^(?:\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x04"M\x18)/, 'an xz, 7z, RAR or LZ4 archive (unpack it first)'],
  [/^SQLite format 3/, 'an SQLite database (export its table as CSV)'],
  [/^%PDF-/, 'a PDF document'],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|\0.{3}ftyp)/s, 'a picture or a video'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, and not the data itself (run: git lfs pull)'],
];

const SIGNATURE_BYTES = 512;

/** Files that archivers and operating systems add. */
export const isClutter = (name: string): boolean => /(?:^|\/)(?:\.[^./]|__MACOSX|_SUCCESS$|Thumbs\.db$)/.test(name);

/** `sizeSoFar` tells how much of the input is known to exist, against which its growth is limited. */
export async function* unpack(input: Packed, sizeSoFar: () => number): AsyncIterable<Member> {
  const unpacker = new Unpacker(sizeSoFar);
  try {
    yield* unpacker.open(input, 0);
  } finally {
    await unpacker.temporary.remove();
  }
}

class Unpacker {
  readonly temporary = new TemporaryFolder();
  private expanded = 0;

  constructor(private readonly sizeSoFar: () => number) {}

  async *open(packed: Packed, layers: number): AsyncIterable<Member> {
    let damage: DamagedData | undefined;
    // Whoever reads the bytes sees them end, and so keeps what came before the damage.
    async function* untilDamage(): Bytes {
      try {
        yield* packed.bytes;
      } catch (error) {
        if (!(error instanceof DamagedData)) throw error;
        damage = error;
      }
    }
    // A slow pipe may have only one short line to give.
    const { head, all } = await peek(
      untilDamage(),
      (bytes) => bytes.length >= SIGNATURE_BYTES || bytes.includes(0x0a, 10),
    );
    try {
      yield* this.identify({ ...packed, bytes: all }, head.toString('latin1', 0, SIGNATURE_BYTES), layers);
    } catch (error) {
      if (!(error instanceof DamagedData)) throw error;
      damage ??= error;
    } finally {
      await discard(all);
    }
    if (damage) yield { kind: 'damage', name: packed.name, cause: damage.message };
  }

  private async *identify(packed: Packed, head: string, layers: number): AsyncIterable<Member> {
    const { name, bytes } = packed;
    if (layers > MAX_LAYERS) throw new DamagedData(`it is packed in more than the limit of ${MAX_LAYERS} layers`);
    const compression = COMPRESSIONS.find(([signature]) => signature.test(head));
    const other = OTHER_FORMATS.find(([signature]) => signature.test(head));
    if (compression) yield* this.open({ name, bytes: this.limited((await compression[1]())(bytes)) }, layers + 1);
    else if (/^PK(?:\x03\x04|\x05\x06)/.test(head)) yield* this.openZip(name, await this.onDisk(packed), layers);
    else if (/^ustar(?:\0| {2}\0)/.test(head.slice(257))) yield* this.openAll(name, tarFiles(bytes), layers);
    else if (/^PAR1[^ -~]/.test(head)) yield { kind: 'parquet', name, path: await this.onDisk(packed) };
    else if (other) yield { kind: 'other', name, what: other[1] };
    else yield { kind: 'text', name, bytes };
  }

  private async *openZip(name: string, path: string, layers: number): AsyncIterable<Member> {
    const { openZip, salvageZip } = await import('./zip.js');
    const zip = await openZip(path);
    if (!zip) return yield* this.openAll(name, salvageZip(path), layers);
    try {
      const files = new Map([...zip.files].map(([inner, read]) => [inner, () => this.limited(read())]));
      if (files.has('xl/workbook.xml')) {
        yield { kind: 'workbook', name, files };
      } else if (files.has('mimetype') || files.has('[Content_Types].xml')) {
        yield { kind: 'other', name, what: 'an office document, but not an XLSX workbook (save it as XLSX or CSV)' };
      } else {
        yield* this.openAll(
          name,
          [...zip.files].map(([inner, read]) => ({ name: inner, bytes: read() })),
          layers,
        );
      }
    } finally {
      zip.close();
    }
  }

  private async *openAll(
    archive: string,
    files: AsyncIterable<Packed> | Packed[],
    layers: number,
  ): AsyncIterable<Member> {
    for await (const { name, bytes } of files) {
      if (!isClutter(name)) yield* this.open({ name: `${archive}/${name}`, bytes: this.limited(bytes) }, layers + 1);
      if (this.isPastLimit()) return;
    }
  }

  /** Zip and Parquet are read from their end, which a stream does not allow. */
  private async onDisk({ bytes, path }: Packed): Promise<string> {
    if (path) return path;
    const copy = await this.temporary.newPath();
    await pipeline(bytes, createWriteStream(copy));
    return copy;
  }

  private isPastLimit(): boolean {
    return this.expanded > Math.max(FREE_EXPANSION_BYTES, MAX_EXPANSION * this.sizeSoFar());
  }

  private async *limited(bytes: Bytes): Bytes {
    for await (const chunk of bytes) {
      this.expanded += chunk.length;
      if (this.isPastLimit()) {
        throw new DamagedData(
          `it grows past the limit of ${MAX_EXPANSION} times its size (if that is right, unpack it first)`,
        );
      }
      yield chunk;
    }
  }
}
