/** Runs the behaviour networks on windows. Each leg is in six of them, so what depends on the leg alone is worked out once. */

import type { SlotLeg } from '../../ais/slots.js';
import { DenseLayer, forwardPass } from '../network.js';
import { type BehaviourNetwork, FREEDOM, MIN_SPREAD, scaled, WIDTH } from './autoencoder.js';
import { type BehaviourWindow, CHANNELS, LEG_CONTEXT, paceOf, squash, WINDOW_LEGS } from './windows.js';

/** For each leg of the window and each channel, in that order. */
export type WindowReading = Record<'expected' | 'spread' | 'surprise', Float64Array>;

interface LegReading {
  leg?: SlotLeg;
  context?: number[];
  turn: number;
  change: number;
  /** The leg's part of each hidden unit of the spreader. */
  hidden: Float64Array;
}

/** The returned function reuses its arrays. */
export function behaviourReader(network: BehaviourNetwork): (window: BehaviourWindow) => WindowReading {
  const [encode, decode] = [network.encoder, network.decoder].map(forwardPass);
  const spreader = new Spreader(network);
  const [movement, spread, surprise] = [0, 1, 2].map(() => new Float64Array(WIDTH));
  const known: LegReading[] = Array.from({ length: WINDOW_LEGS }, () => ({
    leg: undefined,
    context: undefined,
    turn: 0.5,
    change: 0.5,
    hidden: spreader.newPart(),
  }));
  const ofVessel = spreader.newPart();
  const views = new Array<WindowReading>(WIDTH);
  return ({ legs, legContext, vesselContext, cruiseKnots }) => {
    const from = (WINDOW_LEGS - legs.length) * CHANNELS.length;
    movement.fill(0, 0, from);
    spreader.ofVessel.weigh(vesselContext, ofVessel);
    for (let index = 0, at = from; index < legs.length; index++, at += CHANNELS.length) {
      const leg = legs[index];
      const own = known[leg.to % WINDOW_LEGS];
      if (own.leg !== leg || own.context !== legContext[index]) {
        own.leg = leg;
        own.context = legContext[index];
        own.turn = squash(leg.turn);
        own.change = squash(leg.change);
        spreader.ofLeg.weigh(own.context, own.hidden);
      }
      movement[at] = own.turn;
      movement[at + 1] = own.change;
      movement[at + 2] = paceOf(leg, cruiseKnots);
      spreader.finish(own.hidden, ofVessel, spread, at);
    }
    // The decoder reads only the start of the code, which is the middle of its distribution.
    const expected = decode(encode(movement));
    for (let at = from; at < WIDTH; at++) {
      const error = (movement[at] - expected[at]) / spread[at];
      surprise[at] = Math.log1p((error * error) / FREEDOM);
    }
    views[from] ??= {
      expected: expected.subarray(from),
      spread: spread.subarray(from),
      surprise: surprise.subarray(from),
    };
    return views[from];
  };
}

/** What some of the inputs add to each hidden unit. */
class HiddenPart {
  private readonly layer: DenseLayer;
  private readonly means: Float64Array;
  private readonly deviations: Float64Array;
  private readonly inputs: Float64Array;

  /** The biases count with the last inputs. */
  constructor({ scaler, spreader: [{ weights, biases }] }: BehaviourNetwork, first: number, end = scaler.means.length) {
    this.layer = new DenseLayer({
      weights: weights.slice(first * biases.length, end * biases.length),
      biases: biases.map((bias) => (first > 0 ? bias : 0)),
    });
    this.means = Float64Array.from(scaler.means.slice(first, end));
    this.deviations = Float64Array.from(scaler.deviations.slice(first, end));
    this.inputs = new Float64Array(end - first);
  }

  weigh(values: number[], into: Float64Array): void {
    const { inputs, means, deviations } = this;
    for (let at = 0; at < inputs.length; at++) inputs[at] = scaled(values[at], means[at], deviations[at]);
    const sums = this.layer.apply(inputs);
    for (let unit = 0; unit < into.length; unit++) into[unit] = sums[unit];
  }
}

/** The network that says how far off a leg may be, with its hidden layer taken in two parts. */
class Spreader {
  readonly ofLeg: HiddenPart;
  readonly ofVessel: HiddenPart;
  private readonly outWeights: Float64Array;
  private readonly outBiases: Float64Array;

  constructor(network: BehaviourNetwork) {
    this.ofLeg = new HiddenPart(network, 0, LEG_CONTEXT);
    this.ofVessel = new HiddenPart(network, LEG_CONTEXT);
    this.outWeights = Float64Array.from(network.spreader[1].weights);
    this.outBiases = Float64Array.from(network.spreader[1].biases);
  }

  newPart(): Float64Array {
    return new Float64Array(this.outWeights.length / this.outBiases.length);
  }

  /** Writes the spread of each channel. */
  finish(ofLeg: Float64Array, ofVessel: Float64Array, spread: Float64Array, at: number): void {
    const { outWeights, outBiases } = this;
    let turn = outBiases[0];
    let change = outBiases[1];
    let pace = outBiases[2];
    for (let unit = 0, row = 0; unit < ofLeg.length; unit++, row += 3) {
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

const spreadOf = (output: number): number => MIN_SPREAD + Math.log1p(Math.exp(output));
