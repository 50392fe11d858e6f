/** Merges the days' detections into episodes. */

import { type Episode, mergeDetections } from '../../ais/detection/episodes.js';
import { finishEpisode, routineAmong } from '../../ais/detection/rules.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { roundTo } from '../../ais/statistics.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import type { Duck } from '../../store/lake/duck.js';
import { seconds } from '../../store/lake/sql.js';
import type { FoundAnomaly } from '../../store/postgres/anomalies.js';

/** Reads the view `flags`. */
export async function mergeEpisodes(
  duck: Duck,
  minAutoencoderScore: number,
  settings: DetectionSettings,
): Promise<Episode[]> {
  // Sorted and streamed: a sorted list for each vessel would take DuckDB a buffer each, and it cannot spill those.
  const { batches } = await duck.stream(`
    SELECT concat_ws('/', kind, mmsi, other_mmsi, subject) AS about,
           {kind: kind, mmsi: mmsi, otherMmsi: other_mmsi, subject: subject, start: ${seconds('start_time')}, "end": ${seconds('end_time')},
            lat: lat, lon: lon, score: score, reason: reason, modelVersion: model_version}
    FROM flags WHERE kind <> 'autoencoder' OR score >= ${minAutoencoderScore}
    ORDER BY about, start_time, end_time, score, reason, lat`);
  const merged: Episode[] = [];
  let previous: unknown;
  for await (const batch of batches) {
    for (const [about, detection] of batch) {
      const open = about === previous ? merged.splice(-1) : [];
      merged.push(...mergeDetections([...open, detection as unknown as Episode]));
      previous = about;
    }
  }
  const episodes = merged.flatMap((episode) => finishEpisode(episode, settings) ?? []);
  const isRoutine = routineAmong(episodes, settings);
  return episodes.filter((episode) => !isRoutine(episode));
}

export function toAnomaly(episode: Episode): FoundAnomaly {
  const { kind, mmsi, otherMmsi = null, subject = '', modelVersion = null } = episode;
  const { start, end, lat, lon, score, reason } = episode;
  return {
    id: fingerprintOf(kind, mmsi, otherMmsi, subject, start).slice(0, 20),
    ...{ kind, mmsi, otherMmsi, subject, score, reason, modelVersion },
    startTime: new Date(start * 1000),
    endTime: new Date(end * 1000),
    lat: roundTo(lat, 5),
    lon: roundTo(lon, 5),
  };
}
