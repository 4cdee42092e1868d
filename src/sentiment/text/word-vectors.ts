import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { messageOf, WarbleError } from '../../common/errors.js';
import { KeyIndex } from './key-index.js';
import { KeyedRows } from './keyed-rows.js';
import { hashOfEntry } from './tokens.js';

/** Such files list the commonest words first, and the rest would only make a model large. */
const MOST_WORDS = 100_000;
const MOST_DIMENSIONS = 1024;

/** Reads GloVe's text format: on each line a word, then its numbers. The first line of word2vec's is skipped. */
export async function readWordVectors(path: string): Promise<KeyedRows> {
  const input = createReadStream(path, 'utf8');
  try {
    return await parseVectors(createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY }));
  } catch (cause) {
    throw new WarbleError(
      `The word vectors in ${path} cannot be read: ${messageOf(cause)}.`,
      'Give --vectors an unpacked UTF-8 file with a word and its numbers on each line, as GloVe has.',
      { cause },
    );
  } finally {
    input.destroy();
  }
}

async function parseVectors(lines: AsyncIterable<string>): Promise<KeyedRows> {
  const words = new KeyIndex();
  let values = new Float32Array(0);
  let width = 0;
  let lineNumber = 0;
  for await (const line of lines) {
    lineNumber++;
    const fields = line.trimEnd().split(/[ \t]+/);
    if (line.trim() === '' || (lineNumber === 1 && /^\d+ \d+$/.test(line.trim()))) continue;
    if (width === 0) {
      width = fields.length - 1;
      if (width < 1 || width > MOST_DIMENSIONS) {
        throw new Error(`line ${lineNumber} has ${width} numbers, and not 1 to ${MOST_DIMENSIONS}`);
      }
      values = new Float32Array(MOST_WORDS * width);
    }
    // A few of GloVe's "words" hold spaces, or are one, so the numbers are counted from the end.
    const vector = Float32Array.from(fields.slice(-width), Number);
    const tooMany = fields.length > width + 1 && fields.slice(1).every((field) => Number.isFinite(Number(field)));
    if (fields.length <= width || tooMany || !vector.every(Number.isFinite)) {
      throw new Error(`line ${lineNumber} is not a word and ${width} numbers`);
    }
    const hash = hashOfEntry(fields.slice(0, -width).join(' '));
    if (hash === undefined || words.find(hash) >= 0) continue;
    values.set(vector, words.add(hash) * width);
    if (words.size === MOST_WORDS) break;
  }
  if (words.size === 0) throw new Error('it has no words');
  return new KeyedRows(words.keys(), width, values.slice(0, words.size * width));
}
