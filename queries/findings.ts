import type { Episode } from '../ais/detection/episodes.js';
import { priorityOf, ruleOf } from '../ais/detection/rules.js';
import { seaOf } from '../ais/seas.js';
import { loadPlaces } from '../reference/places.js';
import { fingerprintOf } from '../store/fingerprint.js';
import type { FoundAnomaly } from '../store/postgres/anomalies.js';
import { roundTo } from '../util/statistics.js';

/** An episode as the list holds it. */
export function toAnomaly(episode: Episode): FoundAnomaly {
  const { kind, mmsi, otherMmsi = null, subject = '', modelVersion = null } = episode;
  const { start, end, lat, lon, score, reason } = episode;
  return {
    // Two seas may have the same finding about no vessel in the same hour.
    id: fingerprintOf(kind, mmsi ?? seaOf(episode), otherMmsi, subject, start).slice(0, 20),
    kind,
    mmsi,
    otherMmsi,
    subject,
    score,
    reason,
    modelVersion,
    title: episode.title ?? ruleOf(kind).title,
    priority: priorityOf(episode),
    place: loadPlaces().describe(episode),
    startTime: new Date(start * 1000),
    endTime: new Date(end * 1000),
    lat: roundTo(lat, 5),
    lon: roundTo(lon, 5),
  };
}
