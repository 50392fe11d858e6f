/**
 * There are no labels to compare two anomaly models by. So each gets the same held-out tracks twice, as they are and
 * with a fault put in, and is judged by how well it tells them apart.
 */
import { ALL_TIME } from '../ais/calendar.js';
import { KNOT, METRES_PER_DEGREE, RADIANS } from '../ais/geodesy.js';
import { legsOf } from '../ais/legs.js';
import { pickReports, type Track } from '../ais/track.js';
import type { VesselDay } from './autoencoder.js';
import { seededRandom, shuffled } from './random.js';
import { rankingQuality } from './ranking.js';
import type { TrackScorer } from './track-scoring.js';

const REPORTS = 12;
const MAX_TRIALS = 1500;
/** A candidate may fall short of the active model's ROC AUC by this much, which is about its sampling error. */
export const AUC_TOLERANCE = 0.02;

/** Moves the second half of the track sideways, or makes one report's speed wrong, by some knots' worth. */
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

/** ROC AUC; NaN if no track is long enough. */
export function faultDetection(scorer: TrackScorer, heldOut: VesselDay[]): number {
  const random = seededRandom(1);
  const pieces = heldOut.flatMap(({ vessel, segment }) => {
    const reports = legsOf(segment).map(({ to }) => to);
    return Array.from({ length: reports.length / REPORTS }, (_, piece) => ({
      vessel,
      segment,
      reports: reports.slice(piece * REPORTS, (piece + 1) * REPORTS),
    }));
  });
  const trials = shuffled(pieces, random)
    .slice(0, MAX_TRIALS)
    .flatMap(({ vessel, segment, reports }) => {
      const sound = pickReports(segment, reports);
      return [sound, withFault(sound, random)].map((track) => {
        let highest = Number.NEGATIVE_INFINITY;
        scorer.score(track, vessel, ALL_TIME, Number.POSITIVE_INFINITY, (_, score) => {
          highest = Math.max(highest, score);
        });
        return { score: highest, isPositive: track !== sound };
      });
    });
  return rankingQuality(trials).rocAuc;
}
