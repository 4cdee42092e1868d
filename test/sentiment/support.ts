import { Settings } from '../../src/common/settings.js';
import { openScorer } from '../../src/sentiment/index.js';
import { Progress } from '../../src/sentiment/progress.js';
import { train } from '../../src/sentiment/training/train.js';
import { tempFile, testMonitor } from '../support/fixtures.js';
import { seededRandom } from '../support/random.js';

/** Made-up words, which no lexicon knows, so that a model can only have learnt them. */
export const WORDS = {
  negative: ['grotch', 'snurl', 'blagh'],
  neutral: ['tabler', 'quist', 'dorm'],
  positive: ['zindy', 'plook', 'wibble'],
};
const FILLERS = ['the', 'train', 'was', 'this', 'morning', 'and', 'we', 'went', 'home', 'with', 'them'];

export function syntheticExamples(count, { classes = Object.keys(WORDS), seed = 1 } = {}) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  return Array.from({ length: count }, (_, index) => {
    const label = classes[index % classes.length];
    const words = [pick(FILLERS), pick(FILLERS), 'it', 'is', pick(WORDS[label]), pick(FILLERS)];
    return { text: words.join(' '), label };
  });
}

export const labelledCsv = (examples) =>
  `text,label\n${examples.map(({ text, label }) => `${text},${label}\n`).join('')}`;
export const labelledFile = (count, options) =>
  tempFile('labelled.csv', labelledCsv(syntheticExamples(count, options)));

/** Three dimensions: one for each class. */
export const VECTORS_TEXT = [
  ...Object.values(WORDS).flatMap((words, axis) =>
    words.map((word) => [word, ...[0, 1, 2].map((at) => +(at === axis))]),
  ),
  ...FILLERS.map((word, index) => [word, 0.1, index / 100, -0.1]),
]
  .map((fields) => `${fields.join(' ')}\n`)
  .join('');

export function testProgress() {
  const { log, messages } = testMonitor();
  return Object.assign(new Progress(log, new AbortController().signal), { messages });
}

export const trainOn = (examples, options = {}) =>
  train({
    recipe: 'naive-bayes',
    data: [{ name: 'synthetic', examples }],
    holdout: 0.3,
    seed: 1,
    progress: testProgress(),
    detectLanguage: () => 'en',
    ...options,
  });

export async function open(model, flags = {}, { env = {}, folder = undefined } = {}) {
  const monitor = testMonitor();
  const scorer = await openScorer(model, { settings: new Settings(flags, env), monitor, store: folder && { folder } });
  const score = (...texts) => scorer.score(texts.map((text) => ({ text })));
  const labels = async (...texts) => (await score(...texts)).map(({ sentiment }) => sentiment);
  return { scorer, monitor, score, labels };
}

/** One split on the first feature: negative from 0.2 up, and for a missing value. */
export function stumpModel(changes = {}) {
  const tree = {
    left_children: [1, -1, -1],
    right_children: [2, -1, -1],
    split_indices: [0, 0, 0],
    split_conditions: [0.2, 2, -2],
    default_left: [0, 0, 0],
    split_type: [0, 0, 0],
    ...changes,
  };
  return {
    learner: {
      learner_model_param: { base_score: '[5E-1]', num_class: '0', num_feature: '3', num_target: '1' },
      objective: { name: 'binary:logistic' },
      gradient_booster: { name: 'gbtree', model: { trees: [tree], tree_info: [0] } },
    },
  };
}
