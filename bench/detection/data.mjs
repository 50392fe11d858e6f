// The reference data, and the list of anomalies as the API gives it.

import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';

export const dataPath = (...parts) =>
  join(process.env.WAKELINE_TEST_DATA ?? resolve(import.meta.dirname, '../../../shared/data'), ...parts);

export const secondsOf = (time) => Date.parse(time.endsWith('Z') ? time : `${time}Z`) / 1000;
export const months = (from, to = from) => ['--from', from, '--to', to];
export const overlaps = (a, b) => a.start <= b.end && a.end >= b.start;

/** The files of a table in a lake: of one month, or of all. */
export function lakeFiles(lake, table, month) {
  const folder = join(lake, table, month ? `month=${month}` : '');
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.parquet'))
    .sort()
    .map((name) => join(folder, name));
}

/** The defaults of the settings `tracks`. */
export const TRACKS = { maxKnots: 60, stopRadiusMetres: 100, stopMinutes: 5 };

/** `odd` is the time of the fault or behaviour, if the track has one. */
export const labelsOf = (copy) =>
  parse(readFileSync(dataPath(`gulf/labels-${copy}.csv`)), { columns: true }).map((row) => ({
    mmsi: row.mmsi,
    start: secondsOf(row.track_start),
    end: secondsOf(row.track_end),
    odd: row.anomaly_start ? { start: secondsOf(row.anomaly_start), end: secondsOf(row.anomaly_end) } : undefined,
    behaviour: row.behaviour,
  }));

/** The highest first. */
export const findingsIn = (home) =>
  home.sql(`SELECT id, kind, title, place, priority, score::DOUBLE AS score, mmsi, other_mmsi AS otherMmsi, lat, lon, reason,
    epoch(start_time) AS start, epoch(end_time) AS "end" FROM anomalies ORDER BY score DESC, start_time, mmsi, kind`);

export const isAbout = (finding, mmsi) => finding.mmsi === mmsi || finding.otherMmsi === mmsi;

export const countKinds = (findings) =>
  [...new Set(findings.map(({ kind }) => kind))]
    .map((kind) => `${kind} ${findings.filter((finding) => finding.kind === kind).length}`)
    .join(', ');
