/**
 * A small dense network. TensorFlow trains it; scoring is a loop over the stored weights, so scores do not depend
 * on the back end, and the API need not load one.
 */

import type { Tensor, Variable } from '@tensorflow/tfjs-core';
import { gaussian } from './random.js';
import type { TensorFlow } from './tensorflow.js';

export interface Layer {
  /** A row for each input, flattened. */
  weights: number[];
  biases: number[];
}

/** A network with one hidden layer, which is softsign: bounded like tanh, and quicker. The output is linear. */
export class TrainableNetwork {
  private readonly variables: [weights: Variable, biases: Variable][];

  constructor(
    private readonly tf: TensorFlow['core'],
    sizes: [inputs: number, hidden: number, outputs: number],
    random: () => number,
  ) {
    this.variables = [0, 1].map((layer) => {
      const [inputs, units] = sizes.slice(layer);
      const initial = Float32Array.from({ length: inputs * units }, () => gaussian(random) / Math.sqrt(inputs));
      return tf.tidy(() => [tf.variable(tf.tensor2d(initial, [inputs, units])), tf.variable(tf.zeros([units]))]);
    });
  }

  apply(input: Tensor): Tensor {
    const { add, abs, div, matMul } = this.tf;
    const [[weights, biases], [outWeights, outBiases]] = this.variables;
    const hidden = add(matMul(input, weights), biases);
    const activated = div(hidden, add(abs(hidden), 1));
    return add(matMul(activated, outWeights), outBiases);
  }

  /** Frees the tensors, and returns their values. */
  finish(): Layer[] {
    return this.variables.map(([weights, biases]) => {
      const layer = { weights: Array.from(weights.dataSync()), biases: Array.from(biases.dataSync()) };
      this.tf.dispose([weights, biases]);
      return layer;
    });
  }
}

const LEARNING_RATE = 0.01;

/** Trains the networks that `nextLoss` applies, by Adam. It is called once a step, and gives the loss on a new batch. */
export function minimise(tf: TensorFlow['core'], steps: number, nextLoss: () => Tensor): void {
  const optimizer = tf.train.adam(LEARNING_RATE);
  for (let step = 0; step < steps; step++) {
    // Cosine decay of the learning rate. TensorFlow.js has no schedules, but reads this field at each step.
    Object.assign(optimizer, { learningRate: (LEARNING_RATE * (1 + Math.cos((Math.PI * step) / steps))) / 2 });
    tf.tidy(() => {
      optimizer.minimize(() => tf.reshape(nextLoss(), []));
    });
  }
  optimizer.dispose();
}

export const softplus = (value: number): number => Math.log1p(Math.exp(value));

/** This many units are summed at once, since the processor can overlap additions only if they are to different sums. */
const LANES = 6;

/** One layer, for scoring. Its weights are rearranged into the order in which they are read, and padded to a multiple of LANES units. */
export class DenseLayer {
  /** Reused. */
  readonly output: Float64Array;
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;
  private readonly biases: Float64Array;
  private readonly inputs: number;

  constructor({ weights, biases }: Layer) {
    const units = biases.length;
    const padded = LANES * Math.ceil(biases.length / LANES);
    this.inputs = weights.length / units;
    this.sums = new Float64Array(padded);
    this.output = this.sums.subarray(0, units);
    this.biases = Float64Array.from(this.sums, (_, unit) => biases[unit] ?? 0);
    this.weights = Float64Array.from({ length: padded * this.inputs }, (_, at) => {
      const unit = Math.floor(at / LANES / this.inputs) * LANES + (at % LANES);
      const input = Math.floor(at / LANES) % this.inputs;
      return unit < units ? weights[input * units + unit] : 0;
    });
  }

  apply(values: Float64Array): Float64Array {
    const { sums, weights, biases, inputs } = this;
    let at = 0;
    for (let unit = 0; unit < sums.length; unit += LANES) {
      let a = biases[unit];
      let b = biases[unit + 1];
      let c = biases[unit + 2];
      let d = biases[unit + 3];
      let e = biases[unit + 4];
      let f = biases[unit + 5];
      for (let i = 0; i < inputs; i++) {
        const value = values[i];
        a += value * weights[at];
        b += value * weights[at + 1];
        c += value * weights[at + 2];
        d += value * weights[at + 3];
        e += value * weights[at + 4];
        f += value * weights[at + 5];
        at += LANES;
      }
      sums[unit] = a;
      sums[unit + 1] = b;
      sums[unit + 2] = c;
      sums[unit + 3] = d;
      sums[unit + 4] = e;
      sums[unit + 5] = f;
    }
    return this.output;
  }
}

/** The returned function reuses its output array. */
export function forwardPass(layers: Layer[]): (input: Float64Array) => Float64Array {
  const dense = layers.map((layer) => new DenseLayer(layer));
  return (input) => {
    let values = dense[0].apply(input);
    for (let index = 1; index < dense.length; index++) {
      for (let unit = 0; unit < values.length; unit++) values[unit] /= 1 + Math.abs(values[unit]);
      values = dense[index].apply(values);
    }
    return values;
  };
}
