/**
 * What the autoencoder sees: a few steps of movement. Reports come every 2 seconds or every 10 minutes, so they
 * are thinned to steps of about a minute or more, and every feature is a rate.
 */
import { MINUTE, type Period } from './calendar.js';
import { KNOT, METRES_PER_DEGREE, RADIANS, wrapDegrees } from './geodesy.js';
import type { Track } from './track.js';

export const WINDOW_STEPS = 3;
const MIN_STEP_SECONDS = 50;
const MAX_STEP_SECONDS = 20 * MINUTE;
/** Windows overlap where reports are sparse, and follow each other where they are dense. */
const MIN_STRIDE_SECONDS = WINDOW_STEPS * MIN_STEP_SECONDS;
export const WINDOW_NEEDS = `${WINDOW_STEPS + 1} reports of one vessel, each ${MIN_STEP_SECONDS} s to ${MAX_STEP_SECONDS / MINUTE} min after the last`;

const STEP_FEATURES = ['drift', 'speed_mismatch', 'acceleration', 'turn'] as const;
export const FEATURES = [
  ...Array.from({ length: WINDOW_STEPS }, (_, step) => STEP_FEATURES.map((name) => `${name}_${step + 1}`)).flat(),
  'speed',
  'duration',
];

export interface Step {
  seconds: number;
  /** From the two positions. */
  knots: number;
  /** NaN unless both reports have a speed and a course. */
  reportedKnots: number;
  /** Between where dead reckoning leads and where the vessel reported itself. */
  driftMetres: number;
  startKnots: number;
  endKnots: number;
  turnDegrees: number;
  features: number[];
}

export interface Window {
  start: number;
  end: number;
  lat: number;
  lon: number;
  steps: Step[];
  features: Float64Array;
}

function measureStep(track: Track, before: number, from: number, to: number): Step {
  const { time, lat, lon, sog, cog } = track;
  const velocity = (a: number, b: number): [number, number] => {
    const scale = METRES_PER_DEGREE / (time[b] - time[a]) / KNOT;
    return [wrapDegrees(lon[b] - lon[a]) * Math.cos(lat[a] * RADIANS) * scale, (lat[b] - lat[a]) * scale];
  };
  const reported = (at: number): [number, number] => [
    sog[at] * Math.sin(cog[at] * RADIANS),
    sog[at] * Math.cos(cog[at] * RADIANS),
  ];
  const seconds = time[to] - time[from];
  const made = velocity(from, to);
  const knots = Math.hypot(...made);
  const isReported = !Number.isNaN(sog[from] + cog[from] + sog[to] + cog[to]);
  const [start, end] = isReported ? [reported(from), reported(to)] : [before < 0 ? made : velocity(before, from), made];
  const [startKnots, endKnots] = [Math.hypot(...start), Math.hypot(...end)];
  const turn = Math.abs(Math.atan2(start[0] * end[1] - start[1] * end[0], start[0] * end[0] + start[1] * end[1]));

  // A vessel that manoeuvres between two reports is not where either points, and that is no fault.
  const tolerance = 0.7 + 0.4 * Math.hypot(end[0] - start[0], end[1] - start[1]);
  const reportedKnots = isReported ? (startKnots + endKnots) / 2 : Number.NaN;
  const drift = isReported ? Math.hypot(made[0] - (start[0] + end[0]) / 2, made[1] - (start[1] + end[1]) / 2) : 0;
  const perMinute = MINUTE / seconds;
  return {
    seconds,
    knots,
    reportedKnots,
    driftMetres: drift * KNOT * seconds,
    startKnots,
    endKnots,
    turnDegrees: turn / RADIANS,
    features: [
      Math.log1p(drift / tolerance),
      isReported ? Math.log1p(Math.abs(knots - reportedKnots) / tolerance) : 0,
      Math.log1p(Math.abs(endKnots - startKnots) * perMinute),
      Math.log1p(turn * Math.min(startKnots, endKnots) * perMinute),
    ],
  };
}

/** The windows of a strand that end within `period`. */
export function* movementWindows(strand: Track, period: Period): Generator<Window> {
  const { time, lat, lon } = strand;
  let steps: Step[] = [];
  let lastEnd = Number.NEGATIVE_INFINITY;
  for (let before = -1, from = 0, to = 1; to < time.length && time[to] < period.end; to++) {
    const seconds = time[to] - time[from];
    if (seconds < MIN_STEP_SECONDS) continue;
    const connected = seconds <= MAX_STEP_SECONDS;
    steps = connected ? [...steps.slice(1 - WINDOW_STEPS), measureStep(strand, before, from, to)] : [];
    [before, from] = [connected ? from : -1, to];
    if (steps.length < WINDOW_STEPS || time[to] - lastEnd < MIN_STRIDE_SECONDS) continue;
    lastEnd = time[to];
    if (lastEnd < period.start) continue;
    const duration = steps.reduce((sum, step) => sum + step.seconds, 0);
    const knots = steps.reduce((sum, step) => sum + step.knots * step.seconds, 0) / duration;
    const features = Float64Array.from([
      ...steps.flatMap((step) => step.features),
      Math.log1p(knots),
      Math.log(duration),
    ]);
    yield { start: lastEnd - duration, end: lastEnd, lat: lat[to], lon: lon[to], steps, features };
  }
}
