import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { toJson } from '../common/json.js';
import type { Monitor } from '../common/monitor.js';
import type { Reject } from '../common/reject.js';
import { explainStoreFailure } from './failures.js';

const REMEMBERED_BYTES = 16 * 2 ** 20;
const REMEMBERED_LINES = 200_000;
const digest = (line: string): string => createHash('md5').update(line).digest('base64');

/** `rejects.jsonl` in the data folder. Reading a file again does not repeat its recent rejects. */
export class RejectsFile {
  readonly path: string;
  private written: Set<string> | undefined;

  constructor(
    private readonly folder: string,
    private readonly monitor: Monitor,
  ) {
    this.path = join(folder, 'rejects.jsonl');
  }

  add(rejects: readonly Reject[]): void {
    if (rejects.length === 0) return;
    this.monitor.counts.rejected += rejects.length;
    try {
      this.written ??= this.recall();
      let text = '';
      for (const { origin, line, cause, content } of rejects) {
        const entry = toJson({ origin, line, cause, content });
        if (this.written.has(digest(entry))) continue;
        if (this.written.size < REMEMBERED_LINES) this.written.add(digest(entry));
        text += `${entry}\n`;
      }
      appendFileSync(this.path, text);
    } catch (error) {
      throw explainStoreFailure(error, this.folder);
    }
  }

  private recall(): Set<string> {
    if (!existsSync(this.path)) return new Set();
    const file = openSync(this.path, 'r');
    try {
      const { size } = fstatSync(file);
      const tail = Buffer.alloc(Math.min(size, REMEMBERED_BYTES));
      readSync(file, tail, 0, tail.length, size - tail.length);
      const lines = tail.toString().split('\n');
      // A killed process may have left half a line.
      if (lines.at(-1) !== '') appendFileSync(this.path, '\n');
      return new Set(lines.map(digest));
    } finally {
      closeSync(file);
    }
  }
}
