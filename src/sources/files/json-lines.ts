import { messageOf } from '../../common/errors.js';
import { parseLiteral } from '../../formats/literals.js';
import { RecordReader } from '../shapes/record-reader.js';
import type { ReadOptions } from '../shapes/shape.js';
import type { Reject, SourceBatch, SourcePost } from '../source.js';
import { rejectOf } from './rejects.js';

/** Whole lines of UTF-8, not yet parsed. `bytes` owns its buffer, so it can be transferred to a worker thread. */
export interface JsonLines {
  bytes: Uint8Array;
  origin: string;
  firstLine: number;
  options?: ReadOptions;
}

const NEWLINE = 0x0a;
const SPACE = 0x20;

/** Takes posts as they are read, so that they are never all in memory. */
export interface Taker {
  /** Returns whether it took the line as it is written. Otherwise the line is parsed. */
  takeLine(start: number, end: number): boolean;
  takePost(post: SourcePost): void;
}

export function parseJsonLines({ bytes, origin, firstLine, options }: JsonLines, taker?: Taker): SourceBatch {
  const reader = new RecordReader(options);
  const rejects: Reject[] = [];
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  forEachLine(buffer, firstLine, (start, end, line) => {
    if (taker?.takeLine(start, end)) return;
    // One line at a time, as those that are all ASCII then make one-byte strings, which parse faster.
    const text = buffer.toString('utf8', start, end);
    for (const cause of readLine(text, reader)) rejects.push(rejectOf(origin, line, cause, text));
    if (taker) for (const post of reader.posts.splice(0)) taker.takePost(post);
  });
  return { posts: reader.posts, corrections: reader.corrections, rejects };
}

/** Visits each line that is not blank, from its first character to just before its newline. */
export function forEachLine(
  bytes: Buffer,
  firstLine: number,
  visit: (start: number, end: number, line: number) => void,
): void {
  for (let start = 0, line = firstLine; start < bytes.length; start++) {
    const first = bytes[start] ?? 0;
    if (first === NEWLINE) line++;
    if (first <= SPACE) continue;
    const newline = bytes.indexOf(NEWLINE, start);
    const end = newline < 0 ? bytes.length : newline;
    visit(start, end, line);
    start = end - 1;
  }
}

/** Reads one line into `reader`, and returns the causes of whatever could not be read. */
export function readLine(text: string, reader: RecordReader): readonly string[] {
  try {
    reader.readJson(text);
  } catch (error) {
    if (error instanceof RangeError) return [error.message];
    if (/^(?:```|\/\/|#|event:|:|[[\],]\s*$)/.test(text)) return [];
    const value = mend(text);
    if (value === undefined) return [`not valid JSON: ${messageOf(error)}`];
    reader.readValue(value);
  }
  return reader.problems;
}

/** Reads a line that is nearly JSON: with a prefix or a last comma, in Python's spelling, or several records in a row. */
function mend(line: string): unknown {
  const text = line
    .replace(/^(?:\ufeff|data: ?|\d+\t|,)/, '')
    .trim()
    .replace(/,$/, '');
  if (!text.startsWith('{') || !text.endsWith('}')) return undefined;
  return parseLiteral(text) ?? parseLiteral(`[${text.replace(/\}\s*\{(?=\s*["'][\w$]+["']\s*:)/g, '},{')}]`);
}
