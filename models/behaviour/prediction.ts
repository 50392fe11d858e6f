/** Runs the trained autoencoder on windows. Each leg is in six windows, so what depends on the leg alone is cached. */

import type { SlotLeg } from '../../ais/slots.js';
import { DenseLayer, forwardPass, softplus } from '../network.js';
import { type Autoencoder, DEGREES_OF_FREEDOM, MIN_SPREAD, WIDTH } from './autoencoder.js';
import { PLACE_VALUES } from './context.js';
import { standardised } from './scaler.js';
import { CHANNELS, type LegWindow, paceOf, squash, WINDOW_LEGS } from './windows.js';

/** Each has a value for every leg and channel, leg after leg. `surprise` is the error in spreads, on a logarithmic scale. */
export type WindowPrediction = Record<'expected' | 'spread' | 'surprise', Float64Array>;

interface CachedLeg {
  leg?: SlotLeg;
  context?: number[];
  turn: number;
  change: number;
  /** What the leg's inputs add to each hidden unit of the spread network. */
  hidden: Float64Array;
}

/** The returned function reuses its arrays. */
export function legPredictor(network: Autoencoder): (window: LegWindow) => WindowPrediction {
  const encode = forwardPass(network.encoder);
  const decode = forwardPass(network.decoder);
  const spreader = new Spreader(network);
  const movement = new Float64Array(WIDTH);
  const spread = new Float64Array(WIDTH);
  const surprise = new Float64Array(WIDTH);
  // The placeholders are fractions, so that V8 stores these fields as doubles from the start.
  const cachedLegs: CachedLeg[] = Array.from({ length: WINDOW_LEGS }, () => ({
    leg: undefined,
    context: undefined,
    turn: 0.5,
    change: 0.5,
    hidden: spreader.newPart(),
  }));
  const ofVessel = spreader.newPart();
  const views = new Array<WindowPrediction>(WIDTH);
  return ({ legs, legContext, vesselContext, cruiseKnots }) => {
    const from = (WINDOW_LEGS - legs.length) * CHANNELS.length;
    movement.fill(0, 0, from);
    spreader.ofVessel.sumInto(vesselContext, ofVessel);
    for (let index = 0; index < legs.length; index++) {
      const at = from + index * CHANNELS.length;
      const leg = legs[index];
      const cached = cachedLegs[leg.to % WINDOW_LEGS];
      if (cached.leg !== leg || cached.context !== legContext[index]) {
        cached.leg = leg;
        cached.context = legContext[index];
        cached.turn = squash(leg.turn);
        cached.change = squash(leg.change);
        spreader.ofLeg.sumInto(cached.context, cached.hidden);
      }
      movement[at] = cached.turn;
      movement[at + 1] = cached.change;
      movement[at + 2] = paceOf(leg, cruiseKnots);
      spreader.finish(cached.hidden, ofVessel, spread, at);
    }
    // The encoder gives the latent mean and then its variance. The decoder reads only the mean.
    const expected = decode(encode(movement));
    for (let at = from; at < WIDTH; at++) {
      const error = (movement[at] - expected[at]) / spread[at];
      surprise[at] = Math.log1p((error * error) / DEGREES_OF_FREEDOM);
    }
    views[from] ??= {
      expected: expected.subarray(from),
      spread: spread.subarray(from),
      surprise: surprise.subarray(from),
    };
    return views[from];
  };
}

/** What a range of the inputs adds to each hidden unit of the spread network. */
class HiddenPart {
  private readonly layer: DenseLayer;
  private readonly means: Float64Array;
  private readonly deviations: Float64Array;
  private readonly inputs: Float64Array;

  /** The biases must be added once, so only the range that does not start at 0 has them. */
  constructor({ scaler, spreader: [{ weights, biases }] }: Autoencoder, first: number, end = scaler.means.length) {
    this.layer = new DenseLayer({
      weights: weights.slice(first * biases.length, end * biases.length),
      biases: biases.map((bias) => (first > 0 ? bias : 0)),
    });
    this.means = Float64Array.from(scaler.means.slice(first, end));
    this.deviations = Float64Array.from(scaler.deviations.slice(first, end));
    this.inputs = new Float64Array(end - first);
  }

  sumInto(values: number[], into: Float64Array): void {
    const { inputs, means, deviations } = this;
    for (let at = 0; at < inputs.length; at++) inputs[at] = standardised(values[at], means[at], deviations[at]);
    const sums = this.layer.apply(inputs);
    for (let unit = 0; unit < into.length; unit++) into[unit] = sums[unit];
  }
}

/** The network that predicts the spread. Its hidden layer is summed in two parts, the leg's and the vessel's, so that the leg's can be cached. */
class Spreader {
  readonly ofLeg: HiddenPart;
  readonly ofVessel: HiddenPart;
  private readonly outWeights: Float64Array;
  private readonly outBiases: Float64Array;

  constructor(network: Autoencoder) {
    this.ofLeg = new HiddenPart(network, 0, PLACE_VALUES);
    this.ofVessel = new HiddenPart(network, PLACE_VALUES);
    this.outWeights = Float64Array.from(network.spreader[1].weights);
    this.outBiases = Float64Array.from(network.spreader[1].biases);
  }

  newPart(): Float64Array {
    return new Float64Array(this.outWeights.length / this.outBiases.length);
  }

  /** Adds the two parts, applies the output layer, and writes the spread of each channel from `at` on. */
  finish(ofLeg: Float64Array, ofVessel: Float64Array, spread: Float64Array, at: number): void {
    const { outWeights, outBiases } = this;
    let turn = outBiases[0];
    let change = outBiases[1];
    let pace = outBiases[2];
    for (let unit = 0; unit < ofLeg.length; unit++) {
      const row = 3 * unit;
      const sum = ofLeg[unit] + ofVessel[unit];
      const value = sum / (1 + Math.abs(sum));
      turn += value * outWeights[row];
      change += value * outWeights[row + 1];
      pace += value * outWeights[row + 2];
    }
    spread[at] = spreadOf(turn);
    spread[at + 1] = spreadOf(change);
    spread[at + 2] = spreadOf(pace);
  }
}

const spreadOf = (output: number): number => MIN_SPREAD + softplus(output);
