import { WarbleError } from '../../common/errors.js';
import { meanVector } from '../features/vectors.js';
import { balancingWeights, type Example } from '../training/example.js';
import { type Batch, NetworkTrainer } from '../training/network-trainer.js';
import { shuffled } from '../training/shuffle.js';
import { loadTensorFlow } from '../training/tensorflow.js';
import type { Recipe } from './recipe.js';

const BATCH_ROWS = 128;
const PASSES = 6;
/** A small set needs more passes, and a huge one fewer. */
const STEPS = { least: 300, most: 20_000 };
const LEARNING_RATE = 0.02;

/** A network with one hidden layer over the mean of a text's word vectors. */
export const recipe: Recipe = {
  uses: { vectors: 'required' },
  async fit(examples, classes, { vectors: given, progress, seed }) {
    if (!given) throw new Error('The recipe embedding was given no vectors.');
    const vectors = given.table;
    const vectorize = meanVector(vectors);
    const usable: Example[] = [];
    await progress.each('Looking up words', examples, (example) => {
      if (vectorize(example.text)) usable.push(example);
    });
    if (usable.length === 0) {
      throw new WarbleError('No word of the texts has a vector.', "Give --vectors a file in the texts' language.");
    }

    const classWeights = balancingWeights(usable, classes);
    function toBatch(some: readonly Example[]): Batch {
      const inputs = new Float32Array(some.length * vectors.width);
      const targets = new Float32Array(some.length * classes.length);
      for (const [row, { text, label }] of some.entries()) {
        const column = classes.indexOf(label);
        inputs.set(vectorize(text) ?? [], row * vectors.width);
        targets[row * classes.length + column] = classWeights[column] ?? 1;
      }
      return { inputs, targets };
    }

    const trainer = new NetworkTrainer(await loadTensorFlow(progress.log), vectors.width, classes.length, seed);
    try {
      const batches = Math.ceil(usable.length / BATCH_ROWS);
      const steps = Math.min(Math.max(batches * PASSES, STEPS.least), STEPS.most);
      let order = usable;
      for (let step = 0; step < steps; step++) {
        const from = (step % batches) * BATCH_ROWS;
        if (from === 0) order = shuffled(usable, seed + step);
        // The rate falls, so that the last few batches do not sway the model.
        trainer.step(toBatch(order.slice(from, from + BATCH_ROWS)), LEARNING_RATE * (1 - step / steps));
        await progress.tick(`Learning: ${Math.floor((100 * step) / steps)}%`);
      }
      return { features: 'vectors-1', classes, tables: { vectors, ...trainer.tables() } };
    } finally {
      trainer.dispose();
    }
  },
};
