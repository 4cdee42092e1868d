import type { Optimizer, Variable } from '@tensorflow/tfjs-core';
import { KeyedRows } from '../text/keyed-rows.js';
import type { TensorFlow } from './tensorflow.js';

const HIDDEN_UNITS = 32;

interface Layer {
  weights: Variable;
  bias: Variable;
}

export interface Batch {
  /** A row for each example. */
  inputs: Float32Array;
  /** A row for each example, with its weight in the column of its class. */
  targets: Float32Array;
}

/** Trains a network with one hidden layer by Adam, on weighted cross-entropy. */
export class NetworkTrainer {
  private readonly hidden: Layer;
  private readonly output: Layer;
  private readonly optimizer: Optimizer;

  constructor(
    private readonly tf: TensorFlow,
    private readonly inputCount: number,
    private readonly classCount: number,
    seed: number,
  ) {
    const layer = (inputs: number, units: number, salt: number): Layer => ({
      weights: tf.tidy(() => tf.variable(tf.randomNormal([inputs, units], 0, inputs ** -0.5, 'float32', seed + salt))),
      bias: tf.tidy(() => tf.variable(tf.zeros([units]))),
    });
    this.hidden = layer(inputCount, HIDDEN_UNITS, 1);
    this.output = layer(HIDDEN_UNITS, classCount, 2);
    this.optimizer = tf.train.adam();
  }

  /** The gradients are written out, as automatic ones would take another 30 MB of TensorFlow.js. */
  step({ inputs, targets }: Batch, learningRate: number): void {
    const { tf, hidden, output } = this;
    const rows = inputs.length / this.inputCount;
    // The optimizer has no setter for its rate.
    Object.assign(this.optimizer, { learningRate });
    tf.tidy(() => {
      const input = tf.tensor2d(inputs, [rows, this.inputCount]);
      const target = tf.div(tf.tensor2d(targets, [rows, this.classCount]), rows);
      const units = tf.relu(tf.add(tf.matMul(input, hidden.weights), hidden.bias));
      const chances = tf.softmax(tf.add(tf.matMul(units, output.weights), output.bias));
      const outputError = tf.sub(tf.mul(chances, tf.sum(target, 1, true)), target);
      const hiddenError = tf.mul(tf.matMul(outputError, output.weights, false, true), tf.step(units));
      this.optimizer.applyGradients({
        [hidden.weights.name]: tf.matMul(input, hiddenError, true),
        [hidden.bias.name]: tf.sum(hiddenError, 0),
        [output.weights.name]: tf.matMul(units, outputError, true),
        [output.bias.name]: tf.sum(outputError, 0),
      });
    });
  }

  /** The layers, as a model file holds them. */
  tables(): { hidden: KeyedRows; output: KeyedRows } {
    const table = ({ weights, bias }: Layer): KeyedRows =>
      KeyedRows.matrix(Float32Array.from([...weights.dataSync(), ...bias.dataSync()]), bias.size);
    return { hidden: table(this.hidden), output: table(this.output) };
  }

  dispose(): void {
    this.optimizer.dispose();
    this.tf.dispose([this.hidden, this.output].flatMap(({ weights, bias }) => [weights, bias]));
  }
}
