/**
 * The consistency model finds reports that contradict each other. ais/windows.ts measures each short window, and its error
 * here is the Mahalanobis distance of those measures from the mean of ordinary windows.
 */

import { inverse, Matrix } from 'ml-matrix';
import { ALL_TIME } from '../ais/calendar.js';
import { legsOf, UNDER_WAY_KNOTS } from '../ais/legs.js';
import type { PlaceIndex } from '../ais/place-index.js';
import type { Track } from '../ais/track.js';
import type { Vessel } from '../ais/vessel.js';
import type { UsualManoeuvres } from '../ais/window-reasons.js';
import {
  FEATURES,
  type Feature,
  forEachWindow,
  JUDGED_FEATURES,
  SOG_FEATURES,
  surprise,
  type Window,
} from '../ais/windows.js';
import { mean, quantile, rootMeanSquare } from '../util/statistics.js';
import { BUDGET_SHARES, type Calibration, calibrate, vesselHours, type WindowWithError } from './calibration.js';
import { FeatureHistogram } from './drift.js';
import { FeatureRows } from './feature-rows.js';
import { seededRandom, shuffled } from './random.js';

export type Locale = 'harbour' | 'sea';

interface Distribution {
  /** `sogAllowance` is first taken off the features that need SOG. */
  scaler: { means: number[]; deviations: number[]; sogAllowance?: number };
  /** The inverse covariance of ordinary windows, row by row. */
  precision: number[];
}

export interface ConsistencyModel extends Distribution {
  features: readonly Feature[];
  calibration: Record<Locale, Calibration>;
  usualManoeuvres: UsualManoeuvres;
  /** Of the training data, to measure drift against. */
  histogram: number[];
}

/** One segment of a vessel's track: a series of its reports without impossible jumps. */
export interface Sailing {
  vessel: Vessel;
  segment: Track;
}

export const MIN_TRAINING_WINDOWS = 1000;
const MAX_TRAINING_WINDOWS = 40_000;
const MAX_RESTING_SHARE = 0.25;
/** With fewer vessel-hours than this, harbours or the open sea use the calibration of all windows. */
const MIN_LOCALE_HOURS = 300;
const RIDGE = 0.05;

/**
 * Lower limits on each feature's standard deviation. Without them, a feature that hardly varied in training would outweigh
 * all others. Motion that contradicts the reports is the surest sign; manoeuvres have many innocent causes.
 */
const MIN_DEVIATIONS: [RegExp, number][] = [
  [/overrun/, 0.055],
  [/drift|spike/, 0.075],
  [/./, 0.3],
];
const minDeviation = (feature: Feature): number => MIN_DEVIATIONS.find(([names]) => names.test(feature))?.[1] ?? 1;

/**
 * A model trained on tracks without SOG has never seen how noisy SOG is, and would flag that noise in a feed which has it.
 * So if fewer than this share of its windows have SOG, it ignores disagreements of up to three times the tolerance.
 */
const MIN_SOG_SHARE = 0.2;
const UNKNOWN_SOG_ALLOWANCE = surprise(3);

export const localeOf = (places: PlaceIndex, { legs }: Window): Locale =>
  places.isNearPort(legs[1].leg) ? 'harbour' : 'sea';

interface Example extends WindowWithError {
  row: number;
  locale: Locale;
  isResting: boolean;
  hasSog: boolean;
}

/** `sailings` are in order of vessel and time. */
export function fitConsistency(
  sailings: Sailing[],
  places: PlaceIndex,
  seed: number,
): { windows: number; model?: ConsistencyModel } {
  const examples: Example[] = [];
  const rows = new FeatureRows(FEATURES.length);
  const histogram = new FeatureHistogram();
  for (const { vessel, segment } of sailings) {
    forEachWindow(segment, legsOf(segment), ALL_TIME, (window) => {
      const { start, end, features } = window;
      const isResting = window.legs.every(({ leg }) => leg.knots < UNDER_WAY_KNOTS);
      histogram.add(features);
      examples.push({
        vesselKey: vessel.key,
        start,
        end,
        row: rows.add(features),
        error: Number.NaN,
        locale: localeOf(places, window),
        isResting,
        hasSog: !Number.isNaN(segment.sog[window.legs[1].leg.from]),
      });
    });
  }
  if (examples.length < MIN_TRAINING_WINDOWS) return { windows: examples.length };

  const training = balancedSample(examples, seed).map(({ row }) => rows.at(row));
  const spread = fitDistribution(training);
  const windowsWithSog = examples.filter(({ hasSog }) => hasSog).length;
  if (windowsWithSog < MIN_SOG_SHARE * examples.length) spread.scaler.sogAllowance = UNKNOWN_SOG_ALLOWANCE;
  const { errorOf } = windowError(spread);
  for (const example of examples) example.error = errorOf(rows.at(example.row));

  const calibrationIn = (locale: Locale): Calibration => {
    const own = examples.filter((example) => example.locale === locale);
    return calibrate(vesselHours(own) >= MIN_LOCALE_HOURS ? own : examples, BUDGET_SHARES.consistency);
  };
  const percentile99 = (name: Feature): number => {
    const logarithms = training.map((row) => row[FEATURES.indexOf(name)]);
    return Math.expm1(quantile(logarithms, 0.99));
  };
  const model = {
    ...spread,
    features: FEATURES,
    calibration: { harbour: calibrationIn('harbour'), sea: calibrationIn('sea') },
    usualManoeuvres: { acceleration: percentile99('acceleration'), turn: percentile99('turn') },
    histogram: histogram.counts,
  };
  return { windows: examples.length, model };
}

/** Takes windows from each vessel in turn, so that a ferry with a thousand trips, or a ship that never moves, does not dominate. */
export function balancedSample<Item extends { vesselKey: number; isResting: boolean }>(
  items: Item[],
  seed: number,
): Item[] {
  const inTurns = (some: Item[], most: number): Item[] => {
    const taken = new Map<number, number>();
    const turns = shuffled(some, seededRandom(seed)).map((item) => {
      const turn = (taken.get(item.vesselKey) ?? 0) + 1;
      taken.set(item.vesselKey, turn);
      return { item, turn };
    });
    const perVessel = Math.max(100, quantile([...taken.values()], 0.75));
    return turns
      .filter(({ turn }) => turn <= perVessel)
      .sort((a, b) => a.turn - b.turn)
      .slice(0, most)
      .map(({ item }) => item);
  };
  const moving = items.filter(({ isResting }) => !isResting);
  const resting = items.filter(({ isResting }) => isResting);
  const movingSample = inTurns(moving, MAX_TRAINING_WINDOWS * (1 - MAX_RESTING_SHARE));
  const maxResting = Math.max(200, (movingSample.length * MAX_RESTING_SHARE) / (1 - MAX_RESTING_SHARE));
  return [...movingSample, ...inTurns(resting, maxResting)];
}

function fitDistribution(rows: Float64Array[]): Distribution {
  const means = FEATURES.map((_, i) => mean(rows.map((row) => row[i])));
  const deviations = FEATURES.map((name, i) =>
    Math.max(minDeviation(name), rootMeanSquare(rows.map((row) => row[i] - means[i]))),
  );
  const scaled = rows.map((row) => row.map((value, i) => (value - means[i]) / deviations[i]));

  // Errors that usually come together, as in one clumsy manoeuvre, must not count twice.
  const judged = new Matrix(scaled.map((row) => row.subarray(0, JUDGED_FEATURES)));
  const covariance = judged.transpose().mmul(judged).div(rows.length);
  // Each variance is raised to at least 1, so that MIN_DEVIATIONS holds here too. The ridge keeps the matrix invertible.
  for (let i = 0; i < JUDGED_FEATURES; i++) {
    const spread = mean(scaled.map((row) => row[i] ** 2));
    covariance.set(i, i, covariance.get(i, i) + RIDGE + Math.max(0, 1 - spread));
  }
  return { scaler: { means, deviations }, precision: inverse(covariance).to1DArray() };
}

export interface WindowError {
  errorOf(features: Float64Array): number;
  /** The feature that stood out most in the window last passed to `errorOf`. */
  oddestFeature(): Feature;
}

export function windowError({ scaler, precision }: Distribution): WindowError {
  const means = Float64Array.from(scaler.means);
  const deviations = Float64Array.from(scaler.deviations);
  const weights = Float64Array.from(precision);
  const { sogAllowance = 0 } = scaler;
  const scaled = new Float64Array(means.length);
  const judged = scaled.subarray(0, JUDGED_FEATURES);
  return {
    errorOf(features) {
      scale(features, means, deviations, sogAllowance, scaled);
      return distanceSquared(judged, weights);
    },
    oddestFeature() {
      // A feature that is zero has nothing to report.
      const excess = Array.from(judged, (value, i) =>
        value > 0 ? value * Math.sqrt(weights[i * JUDGED_FEATURES + i]) : Number.NEGATIVE_INFINITY,
      );
      return FEATURES[excess.indexOf(Math.max(...excess))];
    },
  };
}

function scale(
  features: Float64Array,
  means: Float64Array,
  deviations: Float64Array,
  sogAllowance: number,
  into: Float64Array,
): void {
  for (let i = 0; i < into.length; i++) {
    let value = features[i];
    if (i < SOG_FEATURES) value = value > sogAllowance ? value - sogAllowance : 0;
    into[i] = (value - means[i]) / deviations[i];
  }
}

/**
 * The squared Mahalanobis distance. The matrix is symmetric, so only its lower half is read. Two rows are summed at a time,
 * since the processor can overlap additions only if they are to different sums.
 */
function distanceSquared(residual: Float64Array, precision: Float64Array): number {
  const size = JUDGED_FEATURES;
  let error = size % 2 ? residual[0] * precision[0] * residual[0] : 0;
  for (let i = size % 2; i < size; i += 2) {
    const row = i * size;
    let cross = 0;
    let next = 0;
    for (let j = 0; j < i; j++) {
      cross += precision[row + j] * residual[j];
      next += precision[row + size + j] * residual[j];
    }
    next += precision[row + size + i] * residual[i];
    error += residual[i] * (2 * cross + precision[row + i] * residual[i]);
    error += residual[i + 1] * (2 * next + precision[row + size + i + 1] * residual[i + 1]);
  }
  return error;
}
