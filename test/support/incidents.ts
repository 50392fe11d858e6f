import { resolveSettings } from '../../detection/settings.js';
import { LiveDetector } from '../../live/detector.js';
import { NO_ATLAS } from '../../models/atlas/lookup.js';
import { surroundingsOf } from '../../queries/atlas.js';
import { replaceAnomalies } from '../../store/postgres/listing.js';

/** An incident as the store takes it. Without `signals`, it has one that is the same as itself. */
export function storedIncident(id, fields) {
  const own = { kind: 'loitering', title: 'Loitering', mmsi: '1', otherMmsi: null, subject: '' };
  const incident = { ...own, lat: 40, lon: -70, score: 3, priority: 'low', reason: 'r', ...fields };
  const signals = [...(fields.signals ?? []), {}].map((changes) => {
    const { signals: _, ...signal } = { ...incident, ...changes };
    return { ...signal, startTime: signal.startTime.toISOString(), endTime: signal.endTime.toISOString() };
  });
  return { id, place: null, modelVersion: null, ...incident, signals };
}

/** Feeds reports to a new detector in order of time, `seconds` of them in a round. Returns all that it published. */
export function publishedLive(reports, { zones = [], seconds = 60 } = {}) {
  const detector = new LiveDetector({
    settings: resolveSettings(),
    ...surroundingsOf(NO_ATLAS, zones),
    known: new Map(),
  });
  const now = Date.now() / 1000;
  const news = [];
  let roundEnd = 0;
  for (const report of reports.toSorted((a, b) => a.time - b.time)) {
    if (report.time >= roundEnd) {
      news.push(...detector.detect(now));
      roundEnd = report.time + seconds;
    }
    detector.add(report, now);
  }
  return [...news, ...detector.detect(now)];
}

/** The reports of vessels as `fleetCsv` takes them, as a feed gives them. */
export const feedOf = (vessels) =>
  vessels.flatMap(({ mmsi, type, length, status, reports }, index) =>
    reports.map((report) => ({
      ...report,
      mmsi: String(mmsi ?? 366_000_001 + index),
      vessel_type: type,
      length_m: length,
      nav_status: report.status ?? status,
    })),
  );

/** Lists January 2024 as a run does that has heard all reports up to `until`. */
export const listMonth = (db, found, until = new Date('2024-02-01')) =>
  replaceAnomalies(db, '2024-01', { found, heardUntil: until / 1000 });
