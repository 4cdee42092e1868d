import { WarbleError } from '../../common/errors.js';
import { gradedFeatures } from '../features/graded.js';
import { plainWordFeatures } from '../features/words.js';
import type { Progress } from '../progress.js';
import { KeyedRows } from '../text/keyed-rows.js';
import { loadValences } from '../text/valences.js';
import type { Dataset } from '../training/example.js';
import { classTotals, countFeatures } from '../training/feature-counts.js';
import { fitLogisticRegression } from '../training/logistic-regression.js';
import { minCountFor, type Recipe } from './recipe.js';

const POLAR = ['negative', 'positive'] as const;
const LEANING_SMOOTHING = 3;

/** Logistic regression on words, and on what lexicons, a distant set and word vectors say of them. */
export const recipe: Recipe = {
  uses: { vectors: 'optional', distant: 'optional' },
  async fit(examples, classes, { vectors, distant, progress, seed }) {
    const knowledge = {
      valences: await loadValences(),
      ...(distant && { leanings: await leaningsOf(distant, progress) }),
      ...(vectors && { vectors: centred(vectors.table) }),
    };
    const extract = gradedFeatures(knowledge);
    const vocabulary = { minCount: minCountFor(examples), most: 400_000, presence: true, progress };
    const counts = await countFeatures(examples, classes, extract, vocabulary);
    const fitted = await fitLogisticRegression(counts, examples, classes, { extract, seed, progress });
    return { features: 'graded-1', classes, tables: { ...fitted, ...knowledge } };
  },
};

async function leaningsOf({ name, examples }: Dataset, progress: Progress): Promise<KeyedRows> {
  const polar = examples.filter(({ label }) => label !== 'neutral');
  const features = await countFeatures(polar, POLAR, plainWordFeatures(), { minCount: 4, most: 400_000, progress });
  const [negatives = 0, positives = 0] = classTotals(features, POLAR.length);
  if (negatives === 0 || positives === 0) {
    throw new WarbleError(`${name} has too few positive or negative texts.`, 'Give --distant thousands of each.');
  }
  const { keys, counts } = features;
  const leanings = Float32Array.from(keys, (_, row) => {
    const positive = ((counts[2 * row + 1] ?? 0) * negatives) / positives;
    return Math.log((positive + LEANING_SMOOTHING) / ((counts[2 * row] ?? 0) + LEANING_SMOOTHING));
  });
  return new KeyedRows(keys, 1, leanings);
}

/** Without their common part, a sum of vectors says what a text is about and not just how long it is. */
function centred({ keys, width, values }: KeyedRows): KeyedRows {
  const mean = new Float64Array(width);
  values.forEach((value, cell) => {
    mean[cell % width] = (mean[cell % width] ?? 0) + value / keys.length;
  });
  const shifted = values.map((value, cell) => value - (mean[cell % width] ?? 0));
  return new KeyedRows(keys, width, shifted);
}
