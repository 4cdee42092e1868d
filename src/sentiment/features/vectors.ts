import type { KeyedRows } from '../text/keyed-rows.js';
import { Tokens } from '../text/tokens.js';

/** The mean of the vectors of a text's words, or nothing when none has one. The memory is reused for the next text. */
export type Vectorizer = (text: string) => Float32Array | undefined;

/** Adds up the vectors of the tokens in `sum`, and returns how many had one. */
export function sumVectors(tokens: Tokens, vectors: KeyedRows, sum: Float64Array): number {
  const { width, values } = vectors;
  const { count: found, rows } = vectors.find(tokens.hashes, tokens.count);
  for (let axis = 0; axis < width; axis++) {
    let total = 0;
    for (let index = 0; index < found; index++) total += values[(rows[index] ?? 0) * width + axis] ?? 0;
    sum[axis] = total;
  }
  return found;
}

/** The features named `vectors-1`. */
export function meanVector(vectors: KeyedRows): Vectorizer {
  const tokens = new Tokens();
  const sum = new Float64Array(vectors.width);
  const mean = new Float32Array(vectors.width);
  return (text) => {
    const found = sumVectors(tokens.read(text), vectors, sum);
    for (let axis = 0; axis < mean.length; axis++) mean[axis] = (sum[axis] ?? 0) / found;
    return found > 0 ? mean : undefined;
  };
}
