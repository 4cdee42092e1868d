import type { Scalar } from '@tensorflow/tfjs-core';
import { WarbleError } from '../../common/errors.js';
import { meanVector } from '../features/vectors.js';
import { KeyedRows } from '../text/keyed-rows.js';
import { balancingWeights, type Example } from '../training/example.js';
import { shuffled } from '../training/shuffle.js';
import { loadTensorFlow } from '../training/tensorflow.js';
import type { Recipe } from './recipe.js';

const HIDDEN_UNITS = 32;
const BATCH_ROWS = 128;
const PASSES = 6;
/** A small set needs more passes, and a huge one fewer. */
const STEPS = { least: 300, most: 20_000 };
const LEARNING_RATE = 0.01;

/** A network with one hidden layer over the mean of a text's word vectors. */
export const recipe: Recipe = {
  uses: { vectors: 'required' },
  async fit(examples, classes, { vectors: given, progress, seed }) {
    const vectors = given?.table;
    const vectorize = vectors && meanVector(vectors);
    const usable: Example[] = [];
    await progress.each('Looking up words', examples, (example) => {
      if (vectorize?.(example.text)) usable.push(example);
    });
    if (!vectors || !vectorize || usable.length === 0) {
      throw new WarbleError('No word of the texts has a vector.', "Give --vectors a file in the texts' language.");
    }

    const tf = await loadTensorFlow(progress.log);
    const layer = (inputs: number, units: number, salt: number) => ({
      weights: tf.tidy(() => tf.variable(tf.randomNormal([inputs, units], 0, inputs ** -0.5, 'float32', seed + salt))),
      bias: tf.tidy(() => tf.variable(tf.zeros([units]))),
    });
    const hidden = layer(vectors.width, HIDDEN_UNITS, 1);
    const output = layer(HIDDEN_UNITS, classes.length, 2);
    const variables = [hidden.weights, hidden.bias, output.weights, output.bias];
    const optimizer = tf.train.adam(LEARNING_RATE);
    const classWeights = balancingWeights(usable, classes);

    const lossOn = (batch: Example[]): Scalar => {
      const inputs = new Float32Array(batch.length * vectors.width);
      const targets = new Float32Array(batch.length * classes.length);
      for (const [row, { text, label }] of batch.entries()) {
        inputs.set(vectorize(text) ?? [], row * vectors.width);
        targets[row * classes.length + classes.indexOf(label)] = classWeights[classes.indexOf(label)] ?? 1;
      }
      const input = tf.tensor2d(inputs, [batch.length, vectors.width]);
      const units = tf.relu(tf.add(tf.matMul(input, hidden.weights), hidden.bias));
      const logChances = tf.logSoftmax(tf.add(tf.matMul(units, output.weights), output.bias));
      const likelihood = tf.sum(tf.mul(logChances, tf.tensor2d(targets, [batch.length, classes.length])));
      return tf.div<Scalar>(likelihood, -batch.length);
    };

    try {
      const batches = Math.ceil(usable.length / BATCH_ROWS);
      const steps = Math.min(Math.max(batches * PASSES, STEPS.least), STEPS.most);
      let order = usable;
      for (let step = 0; step < steps; step++) {
        const from = (step % batches) * BATCH_ROWS;
        if (from === 0) order = shuffled(usable, seed + step);
        // The optimizer has no setter for its rate, which must fall for the last batches not to sway the model.
        Object.assign(optimizer, { learningRate: LEARNING_RATE * (1 - step / steps) });
        optimizer.minimize(() => lossOn(order.slice(from, from + BATCH_ROWS)), false, variables);
        await progress.tick(`Learning: ${Math.floor((100 * step) / steps)}%`);
      }
      const table = ({ weights, bias }: typeof hidden): KeyedRows =>
        KeyedRows.matrix(Float32Array.from([...weights.dataSync(), ...bias.dataSync()]), bias.size);
      return { features: 'vectors-1', classes, tables: { vectors, hidden: table(hidden), output: table(output) } };
    } finally {
      optimizer.dispose();
      tf.dispose(variables);
    }
  },
};
