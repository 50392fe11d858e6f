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
      const first = Float32Array.from({ length: inputs * units }, () => gaussian(random) / Math.sqrt(inputs));
      return tf.tidy(() => [tf.variable(tf.tensor2d(first, [inputs, units])), tf.variable(tf.zeros([units]))]);
    });
  }

  apply(input: Tensor): Tensor {
    const { add, abs, div, matMul } = this.tf;
    const [[weights, biases], [outWeights, outBiases]] = this.variables;
    const hidden = add(matMul(input, weights), biases);
    return add(matMul(div(hidden, add(abs(hidden), 1)), outWeights), outBiases);
  }

  /** Frees the tensors, and returns their values. */
  finish(): Layer[] {
    return this.variables.map((pair) => {
      const [weights, biases] = pair.map((variable) => Array.from(variable.dataSync()));
      this.tf.dispose(pair);
      return { weights, biases };
    });
  }
}

/** The returned function reuses its output array. */
export function forwardPass(layers: Layer[]): (input: Float64Array) => Float64Array {
  const compiled = layers.map(({ weights, biases }) => ({
    weights: Float64Array.from(weights),
    biases: Float64Array.from(biases),
    output: new Float64Array(biases.length),
  }));
  return (input) => {
    let values = input;
    for (let index = 0; index < compiled.length; index++) {
      const { weights, biases, output } = compiled[index];
      const units = output.length;
      // Three sums at once, since each addition must wait for the last of its own sum.
      for (let unit = 0; unit < units; unit += 3) {
        const second = Math.min(unit + 1, units - 1);
        const third = Math.min(unit + 2, units - 1);
        let a = biases[unit];
        let b = biases[second];
        let c = biases[third];
        for (let i = 0, row = 0; i < values.length; i++, row += units) {
          const value = values[i];
          a += value * weights[row + unit];
          b += value * weights[row + second];
          c += value * weights[row + third];
        }
        output[unit] = a;
        output[second] = b;
        output[third] = c;
      }
      if (index < compiled.length - 1)
        for (let unit = 0; unit < units; unit++) output[unit] /= 1 + Math.abs(output[unit]);
      values = output;
    }
    return values;
  };
}
