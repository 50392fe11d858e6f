/**
 * The features of the consistency model, measured on short windows of three legs. They show reports that contradict each
 * other. A vessel that manoeuvres between two reports is not where either points, and that is no fault. So each
 * disagreement is divided by a tolerance, which grows with the manoeuvring around it.
 */
import { MINUTE, type Period } from './calendar.js';
import { cosineOf, KNOT, RADIANS, sineOf, wrapDegrees } from './geodesy.js';
import { type Leg, MAX_LEG_SECONDS, MIN_LEG_SECONDS, magnitude } from './legs.js';
import type { Track } from './track.js';

const LEGS = 3;
/** Windows overlap where reports are sparse, and follow each other where they are dense. */
const MIN_STRIDE_SECONDS = LEGS * MIN_LEG_SECONDS;
export const WINDOW_NEEDS = `${LEGS + 1} reports of one vessel, each ${MIN_LEG_SECONDS} s to ${MAX_LEG_SECONDS / MINUTE} min after the last`;

/** The three about the place are always 0. Stored models have weights for them, so they keep their positions. */
// biome-ignore format: motion against the reports, manoeuvres, context, and what the others depend on
export const FEATURES = [
  'drift_1', 'drift_2', 'drift_3', 'overrun_1', 'overrun_2', 'overrun_3', 'speed_spike_1', 'speed_spike_2',
  'acceleration', 'turn',
  'speed_here', 'off_route', 'stop_here',
  'speed', 'duration',
] as const;
export type Feature = (typeof FEATURES)[number];
const DRIFT = 0;
const OVERRUN = 3;
const SPIKE = 6;
const ACCELERATION = 8;
const TURN = 9;
const SPEED = 13;
const DURATION = 14;
/** The features from here on are only context: a vessel is not unusual for its speed alone. */
export const JUDGED_FEATURES = SPEED;
/** The features before this compare motion with the reported speed, and are zero without it. */
export const SOG_FEATURES = ACCELERATION;

/** Dead reckoning: a leg compared with the speeds and courses in its two reports, in knots. Without SOG, they are taken to agree. */
export interface Reckoning {
  leg: Leg;
  startKnots: number;
  endKnots: number;
  /** Between the velocity made good and the mean of the two reported. */
  drift: number;
  /** How much the reported velocity changed: in all, in speed, and by turning. */
  change: number;
  speedChange: number;
  turning: number;
  /** What errors of fix and clock amount to over this leg. */
  noise: number;
}

export interface Window {
  start: number;
  end: number;
  legs: Reckoning[];
  features: Float64Array;
}

const FIX_ERROR_METRES = 15;
const CLOCK_ERROR_SECONDS = 5;

function reckon({ sog, cog }: Track, leg: Leg, into: Reckoning): void {
  const { from, to } = leg;
  into.leg = leg;
  into.noise = (FIX_ERROR_METRES / KNOT + CLOCK_ERROR_SECONDS * leg.knots) / (leg.end - leg.start);
  if (Number.isNaN(sog[from] + sog[to])) {
    into.startKnots = leg.knots;
    into.endKnots = leg.knots;
    into.drift = 0;
    into.change = 0;
    into.speedChange = 0;
    into.turning = 0;
    return;
  }
  const startCourse = Number.isNaN(cog[from]) ? leg.course : cog[from];
  const endCourse = Number.isNaN(cog[to]) ? leg.course : cog[to];
  const startEast = sog[from] * sineOf(startCourse);
  const startNorth = sog[from] * cosineOf(startCourse);
  const endEast = sog[to] * sineOf(endCourse);
  const endNorth = sog[to] * cosineOf(endCourse);
  const change = magnitude(endEast - startEast, endNorth - startNorth);
  const speedChange = Math.abs(sog[to] - sog[from]);
  into.startKnots = sog[from];
  into.endKnots = sog[to];
  into.drift = magnitude(leg.east - (startEast + endEast) / 2, leg.north - (startNorth + endNorth) / 2);
  into.change = change;
  into.speedChange = speedChange;
  into.turning = Math.sqrt(Math.max(0, change * change - speedChange * speedChange));
}

/** Near zero while a ratio is within its tolerance, and growing only slowly far beyond it. */
export const surprise = (ratio: number): number => (ratio === 0 ? 0 : Math.log1p(ratio * ratio));

const minutesBetween = (a: Leg, b: Leg): number => (b.end - a.start) / 2 / MINUTE;
export const knotsPerMinute = (a: Leg, b: Leg): number => Math.abs(b.knots - a.knots) / minutesBetween(a, b);
/** Sideways acceleration, so a swing at anchor counts for nothing. */
export const turnKnotsPerMinute = (a: Leg, b: Leg): number =>
  (Math.abs(wrapDegrees(b.course - a.course)) * RADIANS * Math.min(a.knots, b.knots)) / minutesBetween(a, b);

const velocityChange = (a: Leg, b: Leg): number => magnitude(b.east - a.east, b.north - a.north);

function describeMotion(legs: Reckoning[], features: Float64Array): void {
  const first = legs[0];
  const second = legs[1];
  const third = legs[2];
  // How much the vessel manoeuvred, in knots a leg: by its reports, and by its positions.
  const reportedSpeedChange = (first.speedChange + second.speedChange + third.speedChange) / LEGS;
  const reportedChange = reportedSpeedChange + (first.turning + second.turning + third.turning) / LEGS;
  const observedChange = (velocityChange(first.leg, second.leg) + velocityChange(second.leg, third.leg)) / 2;
  let knotSeconds = 0;
  let acceleration = 0;
  let turn = 0;

  for (let index = 0; index < LEGS; index++) {
    const { leg, startKnots, endKnots, drift, change, noise } = legs[index];
    knotSeconds += leg.knots * (leg.end - leg.start);
    features[DRIFT + index] = drift / (0.7 + noise + 0.3 * change + 0.3 * reportedChange);
    // A detour explains covering less ground than the reported speed allows. Nothing explains covering more.
    features[OVERRUN + index] =
      Math.max(0, leg.knots - Math.max(startKnots, endKnots)) / (0.7 + noise + 0.5 * reportedSpeedChange);
    if (index === 0) continue;
    // A reported speed that agrees neither with the ground covered on each side of it, nor with its neighbours.
    const before = legs[index - 1];
    const offTrack = Math.max(
      0,
      startKnots - Math.max(before.leg.knots, leg.knots),
      Math.min(before.leg.knots, leg.knots) - startKnots,
    );
    const offTrend = Math.abs(startKnots - (before.startKnots + endKnots) / 2);
    features[SPIKE + index - 1] = Math.min(offTrack, offTrend) / (0.5 + noise + 0.35 * observedChange);
    acceleration = Math.max(acceleration, knotsPerMinute(before.leg, leg));
    turn = Math.max(turn, turnKnotsPerMinute(before.leg, leg));
  }
  for (let at = 0; at < SOG_FEATURES; at++) features[at] = surprise(features[at]);
  features[ACCELERATION] = Math.log1p(acceleration);
  features[TURN] = Math.log1p(turn);
  for (let at = TURN + 1; at < SPEED; at++) features[at] = 0;
  const seconds = third.leg.end - first.leg.start;
  features[SPEED] = Math.log1p(knotSeconds / seconds);
  features[DURATION] = Math.log(seconds);
}

/** Visits the windows of a segment that end within `period`. The window is reused: copy what you keep. */
export function forEachWindow(segment: Track, legs: Leg[], period: Period, visit: (window: Window) => void): void {
  if (legs.length < LEGS) return;
  const reckonings = Array.from({ length: LEGS }, () => blankReckoning(legs[0]));
  const window: Window = {
    start: Number.NaN,
    end: Number.NEGATIVE_INFINITY,
    legs: reckonings,
    features: new Float64Array(FEATURES.length),
  };
  let unbrokenLegs = 0;
  let reckoned = -1;
  for (let last = 0; last < legs.length && legs[last].end < period.end; last++) {
    unbrokenLegs = legs[last].follows ? unbrokenLegs + 1 : 1;
    if (unbrokenLegs < LEGS || legs[last].end - window.end < MIN_STRIDE_SECONDS) continue;
    window.start = legs[last - LEGS + 1].start;
    window.end = legs[last].end;
    if (window.end < period.start) continue;
    // Where windows overlap, the one before has already reckoned some of the legs. The three objects are rotated and reused.
    for (let next = Math.max(reckoned + 1, last - LEGS + 1); next <= last; next++) {
      const oldest = reckonings[0];
      reckonings[0] = reckonings[1];
      reckonings[1] = reckonings[2];
      reckonings[2] = oldest;
      reckon(segment, legs[next], oldest);
    }
    reckoned = last;
    describeMotion(reckonings, window.features);
    visit(window);
  }
}

// biome-ignore format: a list
const blankReckoning = (leg: Leg): Reckoning => ({
  leg, startKnots: Number.NaN, endKnots: Number.NaN, drift: Number.NaN, change: Number.NaN,
  speedChange: Number.NaN, turning: Number.NaN, noise: Number.NaN,
});
