import type { Log } from '../../common/monitor.js';
import type { TemporaryFolder } from '../../formats/temporary.js';
import type { ReadOptions } from '../shapes/shape.js';
import type { SourceBatch } from '../source.js';
import type { JsonLines } from './json-lines.js';

/** What the reading of one file needs. */
export interface FileContext {
  /** The file's name, as rejects and messages give it. */
  origin: string;
  options: ReadOptions;
  log: Log;
  temporary: TemporaryFolder;
}

/** Posts, or lines that are left for other threads to parse. */
export type Content = { kind: 'batch'; batch: SourceBatch } | { kind: 'lines'; lines: JsonLines };

/** A file is something else than posts. The message completes "It is …". */
export class NotPosts extends Error {
  constructor(
    what: string,
    readonly remedy?: string,
  ) {
    super(what);
  }
}

export async function* asContent(batches: AsyncIterable<SourceBatch>): AsyncIterable<Content> {
  for await (const batch of batches) yield { kind: 'batch', batch };
}
