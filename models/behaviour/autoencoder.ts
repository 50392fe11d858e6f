/**
 * Trains the behaviour model's conditional variational autoencoder. It compresses a window's movement to one number and
 * reconstructs it, which is enough for ordinary arrivals and departures. A second network reads the atlas and the vessel,
 * and predicts the spread: how far each leg may ordinarily be from the reconstruction. A leg many spreads away is unusual.
 */

import type { Tensor } from '@tensorflow/tfjs-core';
import { type Layer, minimise, TrainableNetwork } from '../network.js';
import { gaussian, seededRandom } from '../random.js';
import type { TensorFlow } from '../tensorflow.js';
import { PLACE_VALUES } from './context.js';
import { type Scaler, scalerOf, standardised } from './scaler.js';
import { CHANNELS, type LegWindow, movementOf, VESSEL_CONTEXT, WINDOW_LEGS } from './windows.js';

export interface Autoencoder {
  /** Standardises the inputs of the spread network: a leg's context, followed by the vessel's. */
  scaler: Scaler;
  encoder: Layer[];
  decoder: Layer[];
  /** The network that predicts the spread. */
  spreader: Layer[];
}

export const WIDTH = WINDOW_LEGS * CHANNELS.length;
const CONTEXT = PLACE_VALUES + VESSEL_CONTEXT;
export const HIDDEN = 32;
/** With more than one number between encoder and decoder, they learn to reconstruct unusual movement too. */
export const LATENT = 1;
export const SPREADER_HIDDEN = 24;
/** No place is so orderly that a tenth of a knot matters. */
export const MIN_SPREAD = 0.15;
/** Errors are Student-t with these degrees of freedom, so that one wild leg does not outweigh an hour of odd ones. */
export const DEGREES_OF_FREEDOM = 4;
const BATCH_WINDOWS = 128;
export const TRAINING_STEPS = 500;

/** Writes a window into the networks' inputs. A short one is padded with zeros at its start; returns the number of padded legs. */
function encodeWindow(
  window: LegWindow,
  { means, deviations }: Scaler,
  movement: Float32Array,
  context: Float32Array,
): number {
  const first = WINDOW_LEGS - window.legs.length;
  movement.fill(0);
  context.fill(0);
  for (const [index, leg] of window.legs.entries()) {
    movement.set(movementOf(leg, window.cruiseKnots), (first + index) * CHANNELS.length);
    for (let i = 0; i < CONTEXT; i++) {
      const value = i < PLACE_VALUES ? window.legContext[index][i] : window.vesselContext[i - PLACE_VALUES];
      context[(first + index) * CONTEXT + i] = standardised(value, means[i], deviations[i]);
    }
  }
  return first;
}

export function trainAutoencoder(
  { core: tf }: TensorFlow,
  windows: LegWindow[],
  seed: number,
  steps = TRAINING_STEPS,
): Autoencoder {
  const random = seededRandom(seed);
  const scaler = scalerOf(
    windows.map(({ legContext, vesselContext }) => [...legContext[legContext.length - 1], ...vesselContext]),
  );
  const encoder = new TrainableNetwork(tf, [WIDTH, HIDDEN, 2 * LATENT], random);
  const decoder = new TrainableNetwork(tf, [LATENT, HIDDEN, WIDTH], random);
  const spreader = new TrainableNetwork(tf, [CONTEXT, SPREADER_HIDDEN, CHANNELS.length], random);

  // The negative evidence lower bound, up to a constant. `present` is 0 for padding and 1 for real legs.
  const loss = (movement: Tensor, context: Tensor, present: Tensor, noise: Tensor): Tensor => {
    const code = encoder.apply(movement);
    const latentMean = tf.slice(code, [0, 0], [-1, LATENT]);
    const logVariance = tf.slice(code, [0, LATENT], [-1, LATENT]);
    const latent = tf.add(latentMean, tf.mul(noise, tf.exp(tf.mul(logVariance, 0.5))));
    const reconstructed = decoder.apply(latent);
    const spread = tf.add(tf.softplus(tf.reshape(spreader.apply(context), [-1, WIDTH])), MIN_SPREAD);
    const error = tf.log1p(tf.div(tf.square(tf.div(tf.sub(movement, reconstructed), spread)), DEGREES_OF_FREEDOM));
    const negativeLogLikelihood = tf.sum(
      tf.mul(tf.add(tf.mul(error, (DEGREES_OF_FREEDOM + 1) / 2), tf.log(spread)), present),
    );
    const klDivergence = tf.sum(tf.sub(tf.add(tf.square(latentMean), tf.exp(logVariance)), logVariance));
    return tf.div(tf.add(negativeLogLikelihood, tf.mul(klDivergence, 0.5)), BATCH_WINDOWS);
  };
  const matrix = (values: Float32Array, columns: number): Tensor =>
    tf.tensor2d(values, [values.length / columns, columns]);

  const movement = new Float32Array(BATCH_WINDOWS * WIDTH);
  const present = new Float32Array(BATCH_WINDOWS * WIDTH);
  const context = new Float32Array(BATCH_WINDOWS * WINDOW_LEGS * CONTEXT);
  minimise(tf, steps, () => {
    for (let row = 0; row < BATCH_WINDOWS; row++) {
      const rowOf = (values: Float32Array): Float32Array =>
        values.subarray((row * values.length) / BATCH_WINDOWS, ((row + 1) * values.length) / BATCH_WINDOWS);
      const window = windows[Math.floor(random() * windows.length)];
      const paddedLegs = encodeWindow(window, scaler, rowOf(movement), rowOf(context));
      rowOf(present).fill(0, 0, paddedLegs * CHANNELS.length);
      rowOf(present).fill(1, paddedLegs * CHANNELS.length);
    }
    const noise = Float32Array.from({ length: BATCH_WINDOWS * LATENT }, () => gaussian(random));
    return loss(matrix(movement, WIDTH), matrix(context, CONTEXT), matrix(present, WIDTH), matrix(noise, LATENT));
  });
  return { scaler, encoder: encoder.finish(), decoder: decoder.finish(), spreader: spreader.finish() };
}
