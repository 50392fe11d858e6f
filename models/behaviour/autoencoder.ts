/**
 * A conditional variational autoencoder. It squeezes a window's movement into one number and rebuilds it, which covers
 * ordinary arrivals and departures. A second network reads the atlas and the vessel, and says for each leg how far off
 * the rebuilt movement may be. What is further off than that is unusual.
 */

import type { Tensor } from '@tensorflow/tfjs-core';
import { clamp, mean, rootMeanSquare } from '../../util/statistics.js';
import { type Layer, TrainableNetwork } from '../network.js';
import { gaussian, seededRandom } from '../random.js';
import type { TensorFlow } from '../tensorflow.js';
import { type BehaviourWindow, CHANNELS, LEG_CONTEXT, movementOf, VESSEL_CONTEXT, WINDOW_LEGS } from './windows.js';

export interface BehaviourNetwork {
  /** Of a leg's context, followed by the vessel's. */
  scaler: { means: number[]; deviations: number[] };
  encoder: Layer[];
  decoder: Layer[];
  spreader: Layer[];
}

export const WIDTH = WINDOW_LEGS * CHANNELS.length;
const CONTEXT = LEG_CONTEXT + VESSEL_CONTEXT;
/** With more than one number between encoder and decoder, they learn to rebuild the unusual too. */
export const HIDDEN = 32;
export const LATENT = 1;
export const SPREADER_HIDDEN = 24;
/** No place is so orderly that a tenth of a knot matters. */
export const MIN_SPREAD = 0.15;
/** Errors are Student-t with these degrees of freedom, so that one wild leg does not outweigh an hour of odd ones. */
export const FREEDOM = 4;
const BATCH_WINDOWS = 128;
const LEARNING_RATE = 0.01;
export const TRAINING_STEPS = 500;

/** A busier place or a larger ship than any in training must not send the spread astray. */
export const scaled = (value: number, middle: number, deviation: number): number =>
  clamp((value - middle) / deviation, -4, 4);

/** A window as the networks take it. Legs that a short window lacks are zero throughout. */
function encodeWindow(
  window: BehaviourWindow,
  { means, deviations }: BehaviourNetwork['scaler'],
  movement: Float32Array,
  context: Float32Array,
): number {
  const first = WINDOW_LEGS - window.legs.length;
  movement.fill(0);
  context.fill(0);
  for (const [index, leg] of window.legs.entries()) {
    movement.set(movementOf(leg, window.cruiseKnots), (first + index) * CHANNELS.length);
    for (let i = 0; i < CONTEXT; i++) {
      const value = i < LEG_CONTEXT ? window.legContext[index][i] : window.vesselContext[i - LEG_CONTEXT];
      context[(first + index) * CONTEXT + i] = scaled(value, means[i], deviations[i]);
    }
  }
  return first;
}

function scalerOf(windows: BehaviourWindow[]): BehaviourNetwork['scaler'] {
  const rows = windows.map(({ legContext, vesselContext }) => [...legContext[legContext.length - 1], ...vesselContext]);
  const means = rows[0].map((_, i) => mean(rows.map((row) => row[i])));
  return { means, deviations: means.map((middle, i) => 0.05 + rootMeanSquare(rows.map((row) => row[i] - middle))) };
}

export function trainBehaviourNetwork(
  { core: tf }: TensorFlow,
  windows: BehaviourWindow[],
  seed: number,
  steps = TRAINING_STEPS,
): BehaviourNetwork {
  const random = seededRandom(seed);
  const scaler = scalerOf(windows);
  const encoder = new TrainableNetwork(tf, [WIDTH, HIDDEN, 2 * LATENT], random);
  const decoder = new TrainableNetwork(tf, [LATENT, HIDDEN, WIDTH], random);
  const spreader = new TrainableNetwork(tf, [CONTEXT, SPREADER_HIDDEN, CHANNELS.length], random);

  const loss = (movement: Tensor, context: Tensor, present: Tensor, noise: Tensor): Tensor => {
    const code = encoder.apply(movement);
    const [middle, logVariance] = [0, LATENT].map((start) => tf.slice(code, [0, start], [-1, LATENT]));
    const rebuilt = decoder.apply(tf.add(middle, tf.mul(noise, tf.exp(tf.mul(logVariance, 0.5)))));
    const spread = tf.add(tf.softplus(tf.reshape(spreader.apply(context), [-1, WIDTH])), MIN_SPREAD);
    const error = tf.log1p(tf.div(tf.square(tf.div(tf.sub(movement, rebuilt), spread)), FREEDOM));
    const misfit = tf.sum(tf.mul(tf.add(tf.mul(error, (FREEDOM + 1) / 2), tf.log(spread)), present));
    const divergence = tf.sum(tf.sub(tf.add(tf.square(middle), tf.exp(logVariance)), logVariance));
    return tf.div(tf.add(misfit, tf.mul(divergence, 0.5)), BATCH_WINDOWS);
  };

  const [movement, present] = [0, 1].map(() => new Float32Array(BATCH_WINDOWS * WIDTH));
  const context = new Float32Array(BATCH_WINDOWS * WINDOW_LEGS * CONTEXT);
  const optimizer = tf.train.adam(LEARNING_RATE);
  for (let step = 0; step < steps; step++) {
    for (let row = 0; row < BATCH_WINDOWS; row++) {
      const part = (values: Float32Array): Float32Array =>
        values.subarray((row * values.length) / BATCH_WINDOWS, ((row + 1) * values.length) / BATCH_WINDOWS);
      const first = encodeWindow(windows[Math.floor(random() * windows.length)], scaler, part(movement), part(context));
      part(present)
        .fill(1)
        .fill(0, 0, first * CHANNELS.length);
    }
    const noise = Float32Array.from({ length: BATCH_WINDOWS * LATENT }, () => gaussian(random));
    // TensorFlow.js has no schedules, and reads this field at each step.
    Object.assign(optimizer, { learningRate: (LEARNING_RATE * (1 + Math.cos((Math.PI * step) / steps))) / 2 });
    const matrix = (values: Float32Array, columns: number): Tensor =>
      tf.tensor2d(values, [values.length / columns, columns]);
    tf.tidy(
      () =>
        void optimizer.minimize(() =>
          tf.reshape(
            loss(matrix(movement, WIDTH), matrix(context, CONTEXT), matrix(present, WIDTH), matrix(noise, LATENT)),
            [],
          ),
        ),
    );
  }
  optimizer.dispose();
  return { scaler, encoder: encoder.finish(), decoder: decoder.finish(), spreader: spreader.finish() };
}
