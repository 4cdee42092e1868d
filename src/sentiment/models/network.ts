import type { Vectorizer } from '../features/vectors.js';
import type { Sentiment } from '../scorer.js';
import type { KeyedRows } from '../text/keyed-rows.js';
import type { Classifier } from './classifier.js';

/** A layer has a row for each input, and then one for its bias. */
function applyLayer({ values, width }: KeyedRows, input: ArrayLike<number>, output: Float64Array): void {
  output.fill(0);
  for (let row = 0; row <= input.length; row++) {
    const signal = row < input.length ? (input[row] ?? 0) : 1;
    if (signal === 0) continue;
    for (let unit = 0; unit < width; unit++) {
      output[unit] = (output[unit] ?? 0) + signal * (values[row * width + unit] ?? 0);
    }
  }
}

/** Runs the network that TensorFlow.js trained, which is small enough to need no library. */
export function network(
  classes: readonly Sentiment[],
  vectorize: Vectorizer,
  hidden: KeyedRows,
  output: KeyedRows,
): Classifier {
  const units = new Float64Array(hidden.width);
  const logits = new Float64Array(classes.length);
  return {
    classes,
    logits(text) {
      const vector = vectorize(text);
      if (!vector) return undefined;
      applyLayer(hidden, vector, units);
      for (let unit = 0; unit < units.length; unit++) units[unit] = Math.max(units[unit] ?? 0, 0);
      applyLayer(output, units, logits);
      return logits;
    },
  };
}
