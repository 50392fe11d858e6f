/**
 * What the autoencoder sees: three steps of movement. A vessel that manoeuvres between two reports is not where
 * either points, and that is no fault. So each measure is divided by what the manoeuvring around it can explain.
 */
import { MINUTE, type Period } from './calendar.js';
import { KNOT, RADIANS, wrapDegrees } from './geodesy.js';
import { MAX_STEP_SECONDS, MIN_STEP_SECONDS, magnitude, type Step, UNDER_WAY_KNOTS } from './legs.js';
import { type SpeedRange, speedExcess, type UsualTraffic, type Vessel } from './place-index.js';
import type { Track } from './track.js';

const STEPS = 3;
/** Windows overlap where reports are sparse, and follow each other where they are dense. */
const MIN_STRIDE_SECONDS = STEPS * MIN_STEP_SECONDS;
export const WINDOW_NEEDS = `${STEPS + 1} reports of one vessel, each ${MIN_STEP_SECONDS} s to ${MAX_STEP_SECONDS / MINUTE} min after the last`;

// biome-ignore format: motion against the reports, manoeuvres, context, and what the others depend on
export const FEATURES = [
  'drift_1', 'drift_2', 'drift_3', 'overrun_1', 'overrun_2', 'overrun_3', 'speed_spike_1', 'speed_spike_2',
  'acceleration', 'turn',
  'speed_here', 'off_route', 'stop_here',
  'speed', 'duration',
] as const;
export type Feature = (typeof FEATURES)[number];
const [DRIFT, OVERRUN, SPIKE, ACCELERATION, TURN, SPEED_HERE, OFF_ROUTE, STOP_HERE, SPEED, DURATION] = [
  0, 3, 6, 8, 9, 10, 11, 12, 13, 14,
];
/** The features from here on only set the scene: a vessel is not strange for its speed alone. */
export const JUDGED_FEATURES = SPEED;
/** The features before this compare motion with the reported speed, and are zero without it. */
export const SOG_FEATURES = ACCELERATION;

/** A step against what its two reports said, in knots. Without SOG, the reports are taken to agree with it. */
export interface Reckoning {
  step: Step;
  startKnots: number;
  endKnots: number;
  /** Between the velocity made good and the mean of the two reported. */
  drift: number;
  /** Of the reported velocity: in all, in speed, and by turning. */
  change: number;
  speedChange: number;
  turning: number;
  /** What errors of fix and clock amount to over this step. */
  noise: number;
}

export interface Window {
  start: number;
  end: number;
  steps: Reckoning[];
  usualSpeeds?: SpeedRange;
  nearbyPasses: number;
  features: Float64Array;
}

const FIX_ERROR_METRES = 15;
const CLOCK_ERROR_SECONDS = 5;

function reckon({ sog, cog }: Track, step: Step): Reckoning {
  const { from, to } = step;
  const noise = (FIX_ERROR_METRES / KNOT + CLOCK_ERROR_SECONDS * step.knots) / (step.end - step.start);
  if (Number.isNaN(sog[from] + sog[to])) {
    return {
      step,
      startKnots: step.knots,
      endKnots: step.knots,
      drift: 0,
      change: 0,
      speedChange: 0,
      turning: 0,
      noise,
    };
  }
  const startAngle = (Number.isNaN(cog[from]) ? step.course : cog[from]) * RADIANS;
  const endAngle = (Number.isNaN(cog[to]) ? step.course : cog[to]) * RADIANS;
  const startEast = sog[from] * Math.sin(startAngle);
  const startNorth = sog[from] * Math.cos(startAngle);
  const endEast = sog[to] * Math.sin(endAngle);
  const endNorth = sog[to] * Math.cos(endAngle);
  const change = magnitude(endEast - startEast, endNorth - startNorth);
  const speedChange = Math.abs(sog[to] - sog[from]);
  return {
    step,
    startKnots: sog[from],
    endKnots: sog[to],
    drift: magnitude(step.east - (startEast + endEast) / 2, step.north - (startNorth + endNorth) / 2),
    change,
    speedChange,
    turning: Math.sqrt(Math.max(0, change * change - speedChange * speedChange)),
    noise,
  };
}

/** Near zero while a ratio is within its tolerance, and growing only slowly far beyond it. */
export const surprise = (ratio: number): number => (ratio === 0 ? 0 : Math.log1p(ratio * ratio));

const minutesBetween = (a: Step, b: Step): number => (b.end - a.start) / 2 / MINUTE;
export const knotsPerMinute = (a: Step, b: Step): number => Math.abs(b.knots - a.knots) / minutesBetween(a, b);
/** Sideways acceleration, so a swing at anchor counts for nothing. */
export const turnKnotsPerMinute = (a: Step, b: Step): number =>
  (Math.abs(wrapDegrees(b.course - a.course)) * RADIANS * Math.min(a.knots, b.knots)) / minutesBetween(a, b);

function describeMotion(steps: Reckoning[], features: Float64Array): void {
  const [first, second, third] = steps;
  const speedUnrest = (first.speedChange + second.speedChange + third.speedChange) / STEPS;
  const unrest = speedUnrest + (first.turning + second.turning + third.turning) / STEPS;
  const swerve = (a: Step, b: Step): number => magnitude(b.east - a.east, b.north - a.north);
  const trackUnrest = (swerve(first.step, second.step) + swerve(second.step, third.step)) / 2;

  for (let index = 0; index < STEPS; index++) {
    const { step, startKnots, endKnots, drift, change, noise } = steps[index];
    features[DRIFT + index] = surprise(drift / (0.7 + noise + 0.3 * change + 0.3 * unrest));
    // A detour explains covering less ground than the reported speed allows. Nothing explains covering more.
    features[OVERRUN + index] = surprise(
      Math.max(0, step.knots - Math.max(startKnots, endKnots)) / (0.7 + noise + 0.5 * speedUnrest),
    );
    if (index === 0) continue;
    // A reported speed that agrees neither with the ground covered on each side of it, nor with its neighbours.
    const before = steps[index - 1];
    const offTrack = Math.max(
      0,
      startKnots - Math.max(before.step.knots, step.knots),
      Math.min(before.step.knots, step.knots) - startKnots,
    );
    const offTrend = Math.abs(startKnots - (before.startKnots + endKnots) / 2);
    features[SPIKE + index - 1] = surprise(Math.min(offTrack, offTrend) / (0.5 + noise + 0.35 * trackUnrest));
  }
  features[ACCELERATION] = Math.log1p(
    Math.max(knotsPerMinute(first.step, second.step), knotsPerMinute(second.step, third.step)),
  );
  features[TURN] = Math.log1p(
    Math.max(turnKnotsPerMinute(first.step, second.step), turnKnotsPerMinute(second.step, third.step)),
  );
}

function describeContext(window: Window, vessel: Vessel, usual: UsualTraffic): void {
  const { steps, features } = window;
  const { lat, lon, course, start } = steps[1].step;
  const slowest = Math.min(steps[0].step.knots, steps[1].step.knots, steps[2].step.knots);
  const fastest = Math.max(steps[0].step.knots, steps[1].step.knots, steps[2].step.knots);
  if (slowest >= UNDER_WAY_KNOTS) {
    const range = usual.speeds(lat, lon, course, vessel.vesselClass);
    // All three steps must be outside: one alone may be a ferry leaving its slip.
    if (range) features[SPEED_HERE] = surprise(speedExcess(Math.min(fastest, Math.max(slowest, range.low)), range));
    window.usualSpeeds = range;
    window.nearbyPasses = usual.passesElsewhere(lat, lon, course, start);
    features[OFF_ROUTE] = Math.log1p(window.nearbyPasses / 100);
  } else if (fastest < UNDER_WAY_KNOTS) {
    window.nearbyPasses = usual.passesWithoutStopping(lat, lon, start);
    features[STOP_HERE] = Math.log1p(window.nearbyPasses / 20);
  }
}

/** Visits the windows of a strand that end within `period`. The window is reused: copy what you keep. */
export function forEachWindow(
  strand: Track,
  steps: Step[],
  period: Period,
  vessel: Vessel,
  usual: UsualTraffic,
  visit: (window: Window) => void,
): void {
  const window: Window = {
    start: 0,
    end: 0,
    steps: [],
    usualSpeeds: undefined,
    nearbyPasses: 0,
    features: new Float64Array(FEATURES.length),
  };
  for (let last = 0, inRow = 0; last < steps.length && steps[last].end < period.end; last++) {
    inRow = steps[last].follows ? inRow + 1 : 1;
    if (inRow < STEPS || steps[last].end - window.end < MIN_STRIDE_SECONDS) continue;
    window.start = steps[last - STEPS + 1].start;
    window.end = steps[last].end;
    if (window.end < period.start) continue;
    let miles = 0;
    for (let index = 0; index < STEPS; index++) {
      const step = steps[last - STEPS + 1 + index];
      // Where windows overlap, the last one has reckoned it.
      const known = window.steps[index + 1];
      window.steps[index] = known?.step === step ? known : reckon(strand, step);
      miles += step.knots * (step.end - step.start);
    }
    window.features.fill(0);
    describeMotion(window.steps, window.features);
    describeContext(window, vessel, usual);
    window.features[SPEED] = Math.log1p(miles / (window.end - window.start));
    window.features[DURATION] = Math.log(window.end - window.start);
    visit(window);
  }
}
