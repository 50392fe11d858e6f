/** Runs the behaviour networks on windows. Each leg is in six of them, so what depends on the leg alone is worked out once. */

import type { SlotLeg } from '../../ais/slots.js';
import { forwardPass } from '../network.js';
import { type BehaviourNetwork, FREEDOM, LATENT, MIN_SPREAD, scaled, WIDTH } from './autoencoder.js';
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
  return ({ legs, legContext, vesselContext, cruiseKnots }) => {
    const from = (WINDOW_LEGS - legs.length) * CHANNELS.length;
    movement.fill(0, 0, from);
    spreader.weigh(vesselContext, LEG_CONTEXT, ofVessel);
    for (let index = 0, at = from; index < legs.length; index++, at += CHANNELS.length) {
      const leg = legs[index];
      const own = known[leg.to % WINDOW_LEGS];
      if (own.leg !== leg || own.context !== legContext[index]) {
        own.leg = leg;
        own.context = legContext[index];
        own.turn = squash(leg.turn);
        own.change = squash(leg.change);
        spreader.weigh(own.context, 0, own.hidden);
      }
      movement[at] = own.turn;
      movement[at + 1] = own.change;
      movement[at + 2] = paceOf(leg, cruiseKnots);
      spreader.finish(own.hidden, ofVessel, spread, at);
    }
    const expected = decode(encode(movement).subarray(0, LATENT));
    for (let at = from; at < WIDTH; at++) {
      const error = (movement[at] - expected[at]) / spread[at];
      surprise[at] = Math.log1p((error * error) / FREEDOM);
    }
    return { expected: expected.subarray(from), spread: spread.subarray(from), surprise: surprise.subarray(from) };
  };
}

/** The network that says how far off a leg may be, with its hidden layer taken in two parts. */
class Spreader {
  private readonly means: Float64Array;
  private readonly deviations: Float64Array;
  private readonly weights: Float64Array;
  private readonly biases: Float64Array;
  private readonly outWeights: Float64Array;
  private readonly outBiases: Float64Array;

  constructor({ scaler, spreader: [hidden, out] }: BehaviourNetwork) {
    [this.means, this.deviations, this.weights, this.biases, this.outWeights, this.outBiases] = [
      scaler.means,
      scaler.deviations,
      hidden.weights,
      hidden.biases,
      out.weights,
      out.biases,
    ].map((values) => Float64Array.from(values));
  }

  newPart(): Float64Array {
    return new Float64Array(this.biases.length);
  }

  /** Of the inputs from `first` on. The biases count with the last inputs. */
  weigh(values: number[], first: number, part: Float64Array): void {
    const { weights, biases, means, deviations } = this;
    const units = part.length;
    for (let unit = 0; unit < units; unit++) part[unit] = first > 0 ? biases[unit] : 0;
    for (let input = first; input < first + values.length; input++) {
      const value = scaled(values[input - first], means[input], deviations[input]);
      for (let unit = 0, row = input * units; unit < units; unit++) part[unit] += value * weights[row + unit];
    }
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
