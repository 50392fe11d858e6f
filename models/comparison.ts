/**
 * There are no labels to compare two anomaly models by. So each gets the same held-out tracks twice, as they are and
 * with a fault or an odd behaviour injected, and is judged by how well it tells them apart.
 */

import { ALL_TIME, type Period } from '../ais/calendar.js';
import { KNOT, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../ais/geodesy.js';
import { type Leg, legsOf, runsOf, UNDER_WAY_KNOTS } from '../ais/legs.js';
import { slotLegsOf } from '../ais/slots.js';
import { buildTrack, pickReports, type Track } from '../ais/track.js';
import { roundTo } from '../util/statistics.js';
import { AtlasView } from './atlas/atlas.js';
import type { Atlas } from './atlas/lookup.js';
import type { Sailing } from './consistency.js';
import { seededRandom, shuffled } from './random.js';
import { rankingQuality } from './ranking.js';
import type { Comparison } from './succession.js';
import type { Scoring, TrackScorer } from './track-scoring.js';

/** The length of a track into which a fault is injected. */
const REPORTS = 12;
const MAX_TRIALS = 1500;
/** Five hours, of which the last three are changed. */
const VOYAGE_LEGS = 30;
const FIRST_CHANGED = 12;
/** A candidate may fall short of the active model's ROC AUC by this much, which is about its sampling error. */
const AUC_TOLERANCE = 0.02;
/** With fewer, a single track moves the AUC by more than that. */
const MIN_TRACKS = 1 / AUC_TOLERANCE;

export interface Separation {
  /** NaN without any track. */
  auc: number;
  tracks: number;
}

/** From the metrics of a version that was judged beside the active one. */
export function compareWithActive(metrics: Record<string, number>): Comparison[] {
  const compare = (task: string, auc: number, activeAuc: number, cases: number): Comparison => ({
    task,
    holdsUp: auc >= activeAuc - AUC_TOLERANCE,
    figures: `ROC AUC ${auc} against ${activeAuc}`,
    cases,
    minCases: MIN_TRACKS,
  });
  return [
    compare('finds faults', metrics.faultAuc, metrics.activeFaultAuc, metrics.faultTracks),
    compare('finds behaviours', metrics.behaviourAuc, metrics.activeBehaviourAuc, metrics.behaviourTracks),
  ];
}

/** Moves the second half of the track sideways, or makes one report's speed wrong. Either is an error of 3 to 10 kn. */
function withFault(track: Track, random: () => number): Track {
  const faulty = pickReports(track, [...track.time.keys()]);
  const middle = REPORTS / 2;
  const knots = 3 + 7 * random();
  if (random() < 0.5 && !Number.isNaN(track.sog[middle])) {
    faulty.sog[middle] += knots;
    return faulty;
  }
  const degrees = (knots * KNOT * (track.time[middle] - track.time[middle - 1])) / METRES_PER_DEGREE;
  const angle = 2 * Math.PI * random();
  for (let report = middle; report < REPORTS; report++) {
    faulty.lat[report] += degrees * Math.cos(angle);
    faulty.lon[report] += (degrees * Math.sin(angle)) / Math.cos(track.lat[report] * RADIANS);
  }
  return faulty;
}

/** The same legs, but for one to three hours slower, or weaving about the course. */
function withBehaviour(legs: Leg[], random: () => number): Leg[] {
  const changedLegs = 6 + 12 * random();
  const legsPerWeave = 3 + 12 * random();
  const isSlower = random() < 0.5;
  const speedFactor = isSlower ? 0.1 + 0.5 * random() : 1;
  const weaveDegrees = isSlower ? 0 : 20 + 60 * random();
  return legs.map((leg, index) => {
    if (index < FIRST_CHANGED || index >= FIRST_CHANGED + changedLegs) return leg;
    const phase = (2 * Math.PI * (index - FIRST_CHANGED)) / legsPerWeave;
    return { ...leg, knots: leg.knots * speedFactor, course: leg.course + weaveDegrees * Math.sin(phase) };
  });
}

/** The track that these speeds and courses give by dead reckoning. */
function trackAlong(legs: Leg[]): Track {
  const track = buildTrack(() => new Float64Array(legs.length + 1).fill(Number.NaN));
  const { time, lat, lon } = track;
  time[0] = legs[0].start;
  lat[0] = legs[0].lat;
  lon[0] = legs[0].lon;
  for (const [index, { start, end, knots, course }] of legs.entries()) {
    const degrees = (knots * KNOT * (end - start)) / METRES_PER_DEGREE;
    time[index + 1] = end;
    lat[index + 1] = lat[index] + degrees * Math.cos(course * RADIANS);
    lon[index + 1] = wrapDegrees(lon[index] + (degrees * Math.sin(course * RADIANS)) / Math.cos(lat[index] * RADIANS));
  }
  return track;
}

const chunksOf = <Item>(items: Item[], size: number): Item[][] =>
  Array.from({ length: items.length / size }, (_, chunk) => items.slice(chunk * size, (chunk + 1) * size));

/** ROC AUC over pairs of a clean and a corrupted track. */
function tellApart<Trial>(
  trials: Trial[],
  pairOf: (trial: Trial, random: () => number) => Track[],
  score: (trial: Trial, segment: Track, scoring: Scoring) => unknown,
): Separation {
  const random = seededRandom(1);
  const ranked = shuffled(trials, random)
    .slice(0, MAX_TRIALS)
    .flatMap((trial) =>
      pairOf(trial, random).map((segment, index) => {
        let highest = Number.NEGATIVE_INFINITY;
        const note = (_: Period, value: number): void => {
          highest = Math.max(highest, value);
        };
        score(trial, segment, {
          period: ALL_TIME,
          minScore: Number.POSITIVE_INFINITY,
          onShortWindow: note,
          onBehaviour: note,
        });
        return { score: highest, isPositive: index === 1 };
      }),
    );
  return { auc: roundTo(rankingQuality(ranked).rocAuc, 4), tracks: ranked.length / 2 };
}

export function faultDetection(scorer: TrackScorer, heldOut: Sailing[]): Separation {
  return tellApart(
    heldOut.flatMap((sailing) => chunksOf(legsOf(sailing.segment), REPORTS).map((legs) => ({ ...sailing, legs }))),
    ({ segment, legs }, random) => {
      const valid = pickReports(
        segment,
        legs.map(({ to }) => to),
      );
      return [valid, withFault(valid, random)];
    },
    ({ vessel }, segment, scoring) => scorer.scoreShortWindows({ vessel, segment }, scoring),
  );
}

export function behaviourDetection(scorer: TrackScorer, heldOut: Sailing[], atlas: Atlas): Separation {
  const voyages = ({ segment }: Sailing): Leg[][] =>
    runsOf(slotLegsOf(segment), ({ knots }) => knots >= 2 * UNDER_WAY_KNOTS, 0).flatMap((run) =>
      chunksOf(run, VOYAGE_LEGS),
    );
  return tellApart(
    heldOut.flatMap((sailing) => voyages(sailing).map((legs) => ({ ...sailing, legs }))),
    ({ legs }, random) => [trackAlong(legs), trackAlong(withBehaviour(legs, random))],
    ({ vessel }, segment, scoring) =>
      scorer.scoreBehaviour({ vessel, segment, usual: new AtlasView(atlas, vessel) }, scoring),
  );
}
