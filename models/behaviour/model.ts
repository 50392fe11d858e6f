/**
 * Gives each half hour of a track one calibrated score. The autoencoder judges its last legs, and the progress network
 * its last day. The one with the greater error decides.
 */

import type { Period } from '../../ais/calendar.js';
import type { Position } from '../../ais/geodesy.js';
import { middleOf } from '../../ais/legs.js';
import type { PlaceIndex } from '../../ais/place-index.js';
import { slotLegsOf } from '../../ais/slots.js';
import type { Track, TrackSettings } from '../../ais/track.js';
import { BUDGET_SHARES, type Calibration, calibrate, vesselHours, type WindowWithError } from '../calibration.js';
import type { Autoencoder } from './autoencoder.js';
import type { Setting } from './context.js';
import { legPredictor } from './prediction.js';
import { type ProgressNetwork, progressJudge } from './progress/network.js';
import { describeProgress } from './progress/reasons.js';
import { type ProgressWindow, progressWindows } from './progress/windows.js';
import { channelTotals, ranksOf, rarestChannel } from './rarity.js';
import { type Description, describeLegs } from './reasons.js';
import { type LegWindow, legWindows, strideOf } from './windows.js';

export interface BehaviourNetworks extends Autoencoder {
  progress: ProgressNetwork;
  /** What counted as a stop in training. Scoring keeps to it. */
  tracks: TrackSettings;
}

export interface BehaviourModel extends BehaviourNetworks {
  /** For each of the autoencoder's channels, quantiles of its total error in ordinary windows. */
  ranks: number[][];
  calibration: Calibration;
}

export const MIN_BEHAVIOUR_WINDOWS = 200;
/**
 * Ever rarer legs come ever closer to this multiple of the expected wandering and slowness, and those that are one in ten
 * count as half of it. So however long an ordinary voyage is, its oddest legs stay below one stop in mid-ocean.
 */
const MULTIPLE_OF_RARE_LEGS = 7;

/** Of one segment, each in order of time. */
export interface Windows {
  legs: LegWindow[];
  progress: ProgressWindow[];
}

export const windowsOf = (segment: Track, period: Period, setting: Setting, tracks: TrackSettings): Windows => ({
  legs: legWindows(slotLegsOf(segment), period, setting),
  progress: progressWindows(segment, period, setting, tracks),
});

export interface JudgedWindow extends Period {
  error: number;
  place: Position;
  describe(places: PlaceIndex): Description;
}

/** Of those that end in the same half hour, the one with the greatest error. In order of time. */
function worstOfEachStride<Judged extends Period & { error: number }>(windows: Judged[]): Judged[] {
  const worst: Judged[] = [];
  for (const window of windows.toSorted((a, b) => a.end - b.end)) {
    const previous = worst.at(-1);
    if (!previous || strideOf(previous.end) !== strideOf(window.end)) worst.push(window);
    else if (window.error > previous.error) worst[worst.length - 1] = window;
  }
  return worst;
}

/** Beyond one in a million, which no ordinary voyage reaches, the rarity itself is the greater. */
function errorOfRarity(rarity: number): number {
  if (rarity <= 0) return 0;
  return Math.max(rarity, (MULTIPLE_OF_RARE_LEGS * rarity) / (rarity + 1));
}

export function behaviourJudge(model: BehaviourModel): (windows: Windows) => JudgedWindow[] {
  const predict = legPredictor(model);
  const judgeProgress = progressJudge(model.progress);
  const ofLegs = (window: LegWindow): JudgedWindow => {
    const { channel, rarity } = rarestChannel(model.ranks, channelTotals(predict(window)));
    return {
      start: window.start,
      end: window.end,
      error: errorOfRarity(rarity),
      place: middleOf(window.legs),
      describe: () => describeLegs(window, channel, predict(window)),
    };
  };
  const ofProgress = (window: ProgressWindow): JudgedWindow => {
    const found = judgeProgress(window);
    return {
      start: found.span.start,
      end: window.end,
      error: found.multiple,
      place: window.samples[found.span.last],
      describe: (places) => describeProgress(window, found, places),
    };
  };
  return ({ legs, progress }) => worstOfEachStride([...legs.map(ofLegs), ...progress.map(ofProgress)]);
}

/** `segments` are in order of vessel and time. `hours` is how much traffic they hold. */
export function calibrateBehaviour(
  networks: BehaviourNetworks,
  segments: (Windows & { vesselKey: number })[],
): { model: BehaviourModel; hours: number } {
  const predict = legPredictor(networks);
  const judgeProgress = progressJudge(networks.progress);
  const totals = segments.map(({ legs }) => legs.map((window) => channelTotals(predict(window))));
  const ranks = ranksOf(totals.flat());
  const judged = segments.flatMap(({ vesselKey, legs, progress }, segment) => {
    const ofLegs = legs.map(({ start, end }, index): WindowWithError => {
      const { rarity } = rarestChannel(ranks, totals[segment][index]);
      return { vesselKey, start, end, error: errorOfRarity(rarity) };
    });
    const ofProgress = progress.map((window): WindowWithError => {
      const { span, multiple } = judgeProgress(window);
      return { vesselKey, start: span.start, end: span.end, error: multiple };
    });
    return worstOfEachStride([...ofLegs, ...ofProgress]);
  });
  const calibration = calibrate(judged, BUDGET_SHARES.behaviour);
  return { model: { ...networks, ranks, calibration }, hours: vesselHours(judged) };
}
