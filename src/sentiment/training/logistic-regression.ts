import type { Extractor } from '../features/features.js';
import { softmax } from '../models/classifier.js';
import type { Progress } from '../progress.js';
import type { Sentiment } from '../scorer.js';
import { KeyedRows } from '../text/keyed-rows.js';
import { balancingWeights, type Example } from './example.js';
import type { FeatureCounts } from './feature-counts.js';
import { shuffled } from './shuffle.js';

/** Few passes at a low rate are what keeps the weights small. */
const PASSES = 4;
const LEARNING_RATE = 0.07;
/** A feature that more of the texts have is a summary or a stop word, and its counts say little. */
const COMMON_SHARE = 0.08;

/** Scales each feature by how well its counts alone tell the classes apart (Wang and Manning 2012). */
function informativeness({ keys, counts }: FeatureCounts, classWeights: number[], texts: number): Float32Array {
  const width = classWeights.length;
  return Float32Array.from(keys, (_, row) => {
    const own = Array.from(counts.subarray(row * width, (row + 1) * width));
    if (own.reduce((sum, count) => sum + count) > COMMON_SHARE * texts) return 1;
    const logs = own.map((count, column) => Math.log(count * (classWeights[column] ?? 1) + 3));
    return 0.3 + 0.7 * (Math.max(...logs) - Math.min(...logs));
  });
}

/** Multinomial logistic regression by AdaGrad, in which each class counts equally. */
export async function fitLogisticRegression(
  features: FeatureCounts,
  examples: readonly Example[],
  classes: readonly Sentiment[],
  { extract, seed, progress }: { extract: Extractor; seed: number; progress: Progress },
): Promise<{ weights: KeyedRows; bias: KeyedRows }> {
  const width = classes.length;
  const classWeights = balancingWeights(examples, classes);
  const scales = informativeness(features, classWeights, examples.length);
  // The bias is one more row, after those of the features.
  const biasRow = features.keys.length;
  const rows = new Float32Array((biasRow + 1) * width);
  const weights = new KeyedRows(features.keys, width, rows.subarray(0, biasRow * width));
  const squaredGradients = new Float64Array(biasRow + 1).fill(1);
  const errors = new Float64Array(width);
  const active: number[] = [];
  const inputs: number[] = [];

  function readInputs(text: string): void {
    const { count, keys, values } = extract(text);
    active.length = inputs.length = 0;
    const found = weights.find(keys, count);
    for (let index = 0; index < found.count; index++) {
      const row = found.rows[index] ?? 0;
      active.push(row);
      inputs.push((values[found.positions[index] ?? 0] ?? 0) * (scales[row] ?? 1));
    }
    active.push(biasRow);
    inputs.push(1);
  }

  /** Leaves the gradient for each class in `errors`, and returns its squared length. */
  function measureErrors(target: number): number {
    errors.fill(0);
    for (let index = 0; index < active.length; index++) {
      const offset = (active[index] ?? 0) * width;
      for (let column = 0; column < width; column++) {
        errors[column] = (errors[column] ?? 0) + (inputs[index] ?? 0) * (rows[offset + column] ?? 0);
      }
    }
    softmax(errors).forEach((chance, column) => {
      errors[column] = (chance - Number(column === target)) * (classWeights[target] ?? 1);
    });
    return errors.reduce((sum, error) => sum + error * error, 0);
  }

  function descend(squaredError: number, rate: number): void {
    for (let index = 0; index < active.length; index++) {
      const row = active[index] ?? 0;
      const input = inputs[index] ?? 0;
      const squared = (squaredGradients[row] ?? 0) + squaredError * input * input;
      squaredGradients[row] = squared;
      const step = (rate * input) / Math.sqrt(squared);
      for (let column = 0; column < width; column++) {
        rows[row * width + column] = (rows[row * width + column] ?? 0) - step * (errors[column] ?? 0);
      }
    }
  }

  const passes = Math.max(PASSES, Math.min(Math.ceil(20_000 / examples.length), 50));
  let done = 0;
  for (let pass = 1; pass <= passes; pass++) {
    await progress.each(`Learning, pass ${pass} of ${passes}`, shuffled(examples, seed + pass), ({ text, label }) => {
      readInputs(text);
      descend(measureErrors(classes.indexOf(label)), LEARNING_RATE * (1 - done++ / (passes * examples.length)));
    });
  }
  // With the scales inside the weights, scoring need not know of them.
  weights.values.forEach((weight, cell) => {
    rows[cell] = weight * (scales[Math.floor(cell / width)] ?? 1);
  });
  return { weights, bias: KeyedRows.matrix(rows.slice(biasRow * width), width) };
}
