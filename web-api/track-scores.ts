/** Scores positions that a caller brings, cleaned and windowed as a backfill would. */
import { isoTime } from '../ais/calendar.js';
import { mergeFlags } from '../ais/episodes.js';
import { InputError, NotReadyError } from '../ais/errors.js';
import { wrapDegrees } from '../ais/geodesy.js';
import { cleanCog, cleanSog, isUsablePosition, spellingsOf } from '../ais/readings.js';
import { roundTo } from '../ais/statistics.js';
import { buildTrack, type Track } from '../ais/track.js';
import { WINDOW_NEEDS } from '../ais/windows.js';
import type { Autoencoder } from '../models/autoencoder.js';
import { trackScorer } from '../models/track-scoring.js';
import type { Database } from '../store/postgres/database.js';
import { activeModel } from '../store/postgres/models.js';
import { loadSettings } from '../store/postgres/settings.js';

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
    rows
      .get(id)
      ?.push({ time, lat: roundTo(lat, 5), lon: roundTo(wrapDegrees(lon), 5), sog: cleanSog(sog), cog: cleanCog(cog) });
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

const ALL_TIME = { start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };

export async function scorePositions(db: Database, reports: Report[]): Promise<TrackScores> {
  const model = await activeModel(db, 'autoencoder');
  if (!model) throw new NotReadyError('There is no trained autoencoder yet. Run a backfill first.');
  const artefact = model.artefact as Autoencoder;
  const scoreTrack = trackScorer(artefact, (await loadSettings(db)).tracks);

  const windows: Scored[] = [];
  const anomalies: TrackScores['anomalies'] = [];
  let droppedPositions = reports.length;
  for (const [mmsi, track] of toTracks(reports)) {
    droppedPositions -= track.time.length;
    const span = (start: number, end: number) => ({ mmsi, startTime: isoTime(start), endTime: isoTime(end) });
    const flags = scoreTrack(track, ALL_TIME, (start, end, score) => windows.push({ ...span(start, end), score }));
    for (const { start, end, ...rest } of mergeFlags(flags))
      anomalies.push({ kind: 'autoencoder', ...span(start, end), ...rest });
  }
  if (windows.length === 0) throw new InputError(`Nothing to score: it takes ${WINDOW_NEEDS}.`);
  const maxScore = windows.reduce((highest, { score }) => Math.max(highest, score), Number.NEGATIVE_INFINITY);
  return { modelVersion: model.version, threshold: artefact.threshold, maxScore, droppedPositions, windows, anomalies };
}
