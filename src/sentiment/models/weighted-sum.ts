import type { Extractor } from '../features/features.js';
import type { Sentiment } from '../scorer.js';
import type { KeyedRows } from '../text/keyed-rows.js';
import type { Classifier } from './classifier.js';

/** Naive Bayes and logistic regression are trained differently, but both score by adding up a row for each feature. */
export function weightedSum(
  classes: readonly Sentiment[],
  extract: Extractor,
  weights: KeyedRows,
  bias: Float32Array,
): Classifier {
  const logits = new Float64Array(classes.length);
  const cells = weights.values;
  const hasThird = classes.length === 3;
  return {
    classes,
    logits(text) {
      const { count, keys, values, telling } = extract(text);
      let first = bias[0] ?? 0;
      let second = bias[1] ?? 0;
      let third = bias[2] ?? 0;
      let known = 0;
      const { count: found, rows, positions } = weights.find(keys, count);
      for (let index = 0; index < found; index++) {
        const offset = (rows[index] ?? 0) * weights.width;
        const position = positions[index] ?? 0;
        const value = values[position] ?? 0;
        known |= telling[position] ?? 0;
        first += value * (cells[offset] ?? 0);
        second += value * (cells[offset + 1] ?? 0);
        if (hasThird) third += value * (cells[offset + 2] ?? 0);
      }
      logits[0] = first;
      logits[1] = second;
      if (hasThird) logits[2] = third;
      return known ? logits : undefined;
    },
  };
}
