import { WarbleError } from '../../common/errors.js';
import { classicFeatures, classicWords } from '../features/classic.js';
import { countFeatures } from '../training/feature-counts.js';
import { fitNaiveBayes } from '../training/naive-bayes.js';
import type { Recipe } from './recipe.js';

/** The textbook bigram model. */
export const recipe: Recipe = {
  selection: {
    description: 'positive and negative texts in English that have a letter',
    accepts: ({ text, label, language }, { detectLanguage }) =>
      label !== 'neutral' &&
      classicWords(text).length > 0 &&
      /^(en|eng|english|und)\b/i.test(language ?? detectLanguage(text)),
  },
  async fit(examples, classes, { progress }) {
    const counts = await countFeatures(examples, classes, classicFeatures(), { minCount: 6, most: 10_000, progress });
    if (counts.keys.length === 0) {
      throw new WarbleError('No pair of words occurs six times.', 'Give more texts, or use --recipe naive-bayes.');
    }
    const tables = fitNaiveBayes(counts, examples, classes, { smoothing: 1, balanced: false });
    return { features: 'bigrams-1', classes, tables };
  },
};
