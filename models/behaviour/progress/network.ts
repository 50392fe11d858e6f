/**
 * Learns how much vessels wander and slow down on average, from the place, the hull and the time at rest. A span is judged
 * by its measures as multiples of that. Both measures are bounded, so near a port, where much is expected, nothing is a large multiple.
 */

import type { Tensor } from '@tensorflow/tfjs-core';
import { forwardPass, type Layer, minimise, softplus, TrainableNetwork } from '../../network.js';
import { seededRandom } from '../../random.js';
import type { TensorFlow } from '../../tensorflow.js';
import { type Scaler, scalerOf, standardised } from '../scaler.js';
import { MEASURES, type ProgressWindow, SPAN_CONTEXT, SPAN_SECONDS, type Span } from './windows.js';

export interface ProgressNetwork {
  scaler: Scaler;
  layers: Layer[];
}

const HIDDEN = 24;
/** No sea is so calm that a degree of course, or a fiftieth of the speed, matters. */
const MIN_EXPECTED = 0.02;
const BATCH_SPANS = 256;
const TRAINING_STEPS = 300;

function encode({ context }: Span, { means, deviations }: Scaler, into: Float32Array | Float64Array, at = 0): void {
  for (let i = 0; i < SPAN_CONTEXT; i++) into[at + i] = standardised(context[i], means[i], deviations[i]);
}

export function trainProgressNetwork(
  { core: tf }: TensorFlow,
  windows: ProgressWindow[],
  seed: number,
  steps = TRAINING_STEPS,
): ProgressNetwork {
  const random = seededRandom(seed);
  const spans = windows.flatMap((window) => window.spans);
  const scaler = scalerOf(windows.map((window) => window.spans[Math.floor(random() * window.spans.length)].context));
  const network = new TrainableNetwork(tf, [SPAN_CONTEXT, HIDDEN, MEASURES.length], random);
  const contexts = new Float32Array(BATCH_SPANS * SPAN_CONTEXT);
  const measures = new Float32Array(BATCH_SPANS * MEASURES.length);

  // The negative log-likelihood of an exponential distribution, which is least where `expected` is the mean.
  minimise(tf, steps, (): Tensor => {
    for (let row = 0; row < BATCH_SPANS; row++) {
      const span = spans[Math.floor(random() * spans.length)];
      encode(span, scaler, contexts, row * SPAN_CONTEXT);
      measures.set(span.measures, row * MEASURES.length);
    }
    const output = network.apply(tf.tensor2d(contexts, [BATCH_SPANS, SPAN_CONTEXT]));
    const expected = tf.add(tf.softplus(output), MIN_EXPECTED);
    const observed = tf.tensor2d(measures, [BATCH_SPANS, MEASURES.length]);
    return tf.mean(tf.add(tf.div(observed, expected), tf.log(expected)));
  });
  return { scaler, layers: network.finish() };
}

export interface ProgressError {
  /** The mean multiple, over both measures and all lengths of span. A span that the window lacks counts as 0. */
  multiple: number;
  /** The span with the greatest multiple, the measure that gave it, and what was expected of that. */
  span: Span;
  measure: (typeof MEASURES)[number];
  expected: number;
}

export function progressJudge({ scaler, layers }: ProgressNetwork): (window: ProgressWindow) => ProgressError {
  const predict = forwardPass(layers);
  const inputs = new Float64Array(SPAN_CONTEXT);
  return ({ spans }) => {
    const error: ProgressError = { multiple: 0, span: spans[0], measure: MEASURES[0], expected: MIN_EXPECTED };
    let greatest = 0;
    for (const span of spans) {
      encode(span, scaler, inputs);
      const outputs = predict(inputs);
      for (let at = 0; at < MEASURES.length; at++) {
        const expected = MIN_EXPECTED + softplus(outputs[at]);
        const multiple = span.measures[at] / expected;
        error.multiple += multiple / (SPAN_SECONDS.length * MEASURES.length);
        if (multiple <= greatest) continue;
        greatest = multiple;
        error.span = span;
        error.measure = MEASURES[at];
        error.expected = expected;
      }
    }
    return error;
  };
}
