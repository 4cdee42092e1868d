import { wordFeatures } from '../features/words.js';
import { loadValences } from '../text/valences.js';
import { countFeatures } from '../training/feature-counts.js';
import { fitNaiveBayes } from '../training/naive-bayes.js';
import { minCountFor, type Recipe } from './recipe.js';

export const recipe: Recipe = {
  async fit(examples, classes, { progress }) {
    const valences = await loadValences();
    const vocabulary = { minCount: minCountFor(examples), most: 500_000, progress };
    const counts = await countFeatures(examples, classes, wordFeatures(valences), vocabulary);
    const fitted = fitNaiveBayes(counts, examples, classes, { smoothing: 2, balanced: true });
    return { features: 'words-1', classes, tables: { ...fitted, valences } };
  },
};
