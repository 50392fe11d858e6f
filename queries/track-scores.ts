/** Scores positions that a caller brings, cleaned and windowed as a backfill would. */

import { ALL_TIME, isoTime, type Period } from '../ais/calendar.js';
import { type Detection, mergeDetections } from '../ais/detection/episodes.js';
import { finishEpisode } from '../ais/detection/rules.js';
import { detectOnTrack } from '../ais/detection/track-detections.js';
import { InputError, NotReadyError } from '../ais/errors.js';
import { wrapDegrees } from '../ais/geodesy.js';
import { cleanCog, cleanSog, isUsablePosition, spellingsOf } from '../ais/readings.js';
import { positionJump } from '../ais/rules/position-jump.js';
import { sharedMmsi } from '../ais/rules/shared-mmsi.js';
import { roundTo } from '../ais/statistics.js';
import { buildTrack, type Track } from '../ais/track.js';
import { WINDOW_NEEDS } from '../ais/windows.js';
import { scoreForBudget } from '../models/calibration.js';
import { TrackScorer } from '../models/track-scoring.js';
import { loadPorts } from '../reference/ports.js';
import { UNKNOWN_VESSEL } from '../store/lake/tracks.js';
import type { Database } from '../store/postgres/database.js';
import { activeModel, loadAnomalyModel } from '../store/postgres/models.js';
import { loadSettings } from '../store/postgres/settings.js';
import type { Store } from '../store/store.js';
import type { LakeQueries } from './lake-queries.js';
import { classesOf } from './vessels.js';

export interface Report {
  mmsi: string;
  time: number;
  lat: number;
  lon: number;
  sog?: number | null;
  cog?: number | null;
}

interface Scored {
  mmsi: string;
  startTime: string;
  endTime: string;
  score: number;
}

export interface TrackScores {
  modelVersion: string;
  threshold: number;
  maxScore: number;
  droppedPositions: number;
  windows: Scored[];
  anomalies: (Scored & { kind: string; lat: number; lon: number; reason: string })[];
}

type Row = Record<keyof Track, number>;

function toTracks(reports: Report[]): Map<string, Track> {
  const rows = new Map<string, Row[]>();
  for (const { mmsi, time, lat, lon, sog, cog } of reports.filter((report) =>
    isUsablePosition(report.lat, report.lon),
  )) {
    const [id] = spellingsOf(mmsi);
    if (!rows.has(id)) rows.set(id, []);
    rows.get(id)?.push({
      time,
      lat: roundTo(lat, 5),
      lon: roundTo(wrapDegrees(lon), 5),
      sog: cleanSog(sog),
      cog: cleanCog(cog),
      heading: Number.NaN,
      nav_status: Number.NaN,
    });
  }
  const gaps = ({ sog, cog }: Row): number => Number(Number.isNaN(sog)) + Number(Number.isNaN(cog));
  return new Map(
    [...rows].map(([id, own]) => {
      own.sort((a, b) => a.time - b.time || gaps(a) - gaps(b) || a.lat - b.lat || a.lon - b.lon);
      const distinct = own.filter((row, index) => row.time !== own[index - 1]?.time);
      return [id, buildTrack((name) => Float64Array.from(distinct, (row) => row[name]))];
    }),
  );
}

/** A baseline takes a while to load, so the active version's is kept until another becomes active. */
export class ScorerCache {
  private latest?: { version: string; scorer: TrackScorer };

  async get(db: Database, version: string): Promise<TrackScorer> {
    if (this.latest?.version !== version)
      this.latest = { version, scorer: new TrackScorer(await loadAnomalyModel(db, version), loadPorts()) };
    return this.latest.scorer;
  }
}

export async function scorePositions(
  services: Store & { queries: LakeQueries },
  scorers: ScorerCache,
  reports: Report[],
): Promise<TrackScores> {
  const { db } = services;
  const model = await activeModel(db, 'autoencoder');
  if (!model) throw new NotReadyError('There is no trained autoencoder yet. Run a backfill first.');
  const [scorer, settings, tracks] = [await scorers.get(db, model.version), await loadSettings(db), toTracks(reports)];
  const threshold = scoreForBudget(settings.anomalies.budget);
  const classes = await services.queries.use((duck) => classesOf(duck, services, [...tracks.keys()]));

  const windows: Scored[] = [];
  const anomalies: TrackScores['anomalies'] = [];
  let droppedPositions = reports.length;
  for (const [mmsi, track] of tracks) {
    droppedPositions -= track.time.length;
    const vessel = { ...UNKNOWN_VESSEL, key: 0, vesselClass: classes.get(mmsi) ?? UNKNOWN_VESSEL.vesselClass };
    const span = (start: number, end: number) => ({ mmsi, startTime: isoTime(start), endTime: isoTime(end) });
    const onScore = ({ start, end }: Period, score: number): unknown => windows.push({ ...span(start, end), score });
    const eachSegment = (segment: Track): Detection[] =>
      mergeDetections(scorer.score(segment, vessel, ALL_TIME, threshold, onScore));
    // The autoencoder never sees a jump, which is left out before it; the caller should still hear of it.
    const checks = { settings, rules: [positionJump, sharedMmsi], places: scorer.places, zones: [], eachSegment };
    const found = detectOnTrack(vessel, track, checks).flatMap((each) => finishEpisode(each, settings) ?? []);
    for (const { start, end, ...rest } of found) anomalies.push({ ...span(start, end), ...rest });
  }
  if (windows.length === 0) throw new InputError(`Nothing to score: it takes ${WINDOW_NEEDS}.`);
  const maxScore = windows.reduce((highest, { score }) => Math.max(highest, score), Number.NEGATIVE_INFINITY);
  return { modelVersion: model.version, threshold, maxScore, droppedPositions, windows, anomalies };
}
