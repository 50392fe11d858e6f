/**
 * A small dense network. TensorFlow trains it; scoring is a loop over the stored weights, so scores do not depend
 * on the back end, and the API need not load one.
 */
import { seededRandom, shuffled } from './random.js';
import type { TensorFlow } from './tensorflow.js';

export interface Layer {
  /** A row for each input, flattened. */
  weights: number[];
  biases: number[];
}

export interface Training {
  /** Units of the hidden layers, which are softsign: bounded like tanh, and quicker. The output is linear. */
  hidden: number[];
  steps: number;
  seed: number;
}

const BATCH_ROWS = 256;
const LEARNING_RATES = [0.01, 0.003, 0.001];

/** Trains a network to reproduce its input rows. */
export async function trainToReproduce(tf: TensorFlow, rows: Float64Array[], training: Training): Promise<Layer[]> {
  const { core, layers } = tf;
  const random = seededRandom(training.seed);
  const width = rows[0].length;
  const model = layers.sequential({
    layers: [...training.hidden, width].map((units, index) =>
      layers.layers.dense({
        units,
        inputShape: index === 0 ? [width] : undefined,
        activation: index < training.hidden.length ? 'softsign' : 'linear',
        kernelInitializer: layers.initializers.glorotNormal({ seed: 1 + Math.floor(random() * 2 ** 30) }),
      }),
    ),
  });

  let queue: Float64Array[] = [];
  const batch = new Float32Array(BATCH_ROWS * width);
  for (const rate of LEARNING_RATES) {
    const optimizer = core.train.adam(rate);
    model.compile({ optimizer, loss: 'meanSquaredError' });
    for (let step = 0; step < training.steps / LEARNING_RATES.length; step++) {
      for (let row = 0; row < BATCH_ROWS; row++) {
        if (queue.length === 0) queue = shuffled(rows, random);
        batch.set(queue.pop() ?? [], row * width);
      }
      const input = core.tensor2d(batch, [BATCH_ROWS, width]);
      await model.trainOnBatch(input, input);
      input.dispose();
    }
    optimizer.dispose();
  }

  const trained = model.layers.map((layer) => {
    const [weights, biases] = layer.getWeights().map((tensor) => Array.from(tensor.dataSync()));
    return { weights, biases };
  });
  model.dispose();
  return trained;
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
