import type { Sentiment } from '../scorer.js';
import { KeyedRows } from '../text/keyed-rows.js';
import { classSizes, type Example } from './example.js';
import { classTotals, type FeatureCounts } from './feature-counts.js';

export interface NaiveBayesOptions {
  /** Added to every count. */
  smoothing: number;
  /**
   * Gives the classes equal priors, and scales their counts to the same total. Smoothing would otherwise weigh most
   * on the smallest class, and a stream's mix of classes is not that of the training data anyway.
   */
  balanced: boolean;
}

/** Multinomial Naive Bayes. Each row holds log-likelihoods less their mean, which 32 bits hold more exactly. */
export function fitNaiveBayes(
  features: FeatureCounts,
  examples: readonly Example[],
  classes: readonly Sentiment[],
  { smoothing, balanced }: NaiveBayesOptions,
): { weights: KeyedRows; bias: KeyedRows } {
  const { keys, counts } = features;
  const width = classes.length;
  const totals = classTotals(features, width);
  const meanTotal = totals.reduce((sum, total) => sum + total) / width;
  const scales = totals.map((total) => (balanced && total > 0 ? meanTotal / total : 1));
  const weights = new Float32Array(counts.length);
  for (let offset = 0; offset < counts.length; offset += width) {
    const row = scales.map((scale, column) => {
      const count = scale * (counts[offset + column] ?? 0) + smoothing;
      return Math.log(count / (scale * (totals[column] ?? 0) + smoothing * keys.length));
    });
    const mean = row.reduce((sum, value) => sum + value) / width;
    for (const [column, value] of row.entries()) weights[offset + column] = value - mean;
  }
  const priors = classSizes(examples, classes).map((size) => (balanced ? 0 : Math.log(size / examples.length)));
  return { weights: new KeyedRows(keys, width, weights), bias: KeyedRows.matrix(Float32Array.from(priors), width) };
}
