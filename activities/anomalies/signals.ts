/** Merges the days' detections into signals. */

import type { DetectionSettings } from '../../ais/settings.js';
import { finishSignal } from '../../detection/kinds.js';
import { mergeDetections, type Signal } from '../../detection/signal.js';
import type { Duck } from '../../store/lake/duck.js';
import { seconds } from '../../store/lake/sql.js';

/** Reads the view `flags`. */
export async function mergeSignals(duck: Duck, minModelScore: number, settings: DetectionSettings): Promise<Signal[]> {
  // Sorted and streamed, since DuckDB cannot spill to disk the lists that grouping by vessel would need.
  const { batches } = await duck.stream(`
    SELECT concat_ws('/', kind, mmsi, other_mmsi, subject) AS about,
           {kind: kind, mmsi: mmsi, otherMmsi: other_mmsi, subject: subject, start: ${seconds('start_time')}, "end": ${seconds('end_time')},
            lat: lat, lon: lon, score: score, reason: reason, modelVersion: model_version}, details
    FROM flags WHERE model_version IS NULL OR score >= ${minModelScore}
    ORDER BY about, start_time, end_time, score, reason, lat, details`);
  const merged: Signal[] = [];
  let previous: unknown;
  for await (const batch of batches) {
    for (const [about, detection, details] of batch) {
      const next = { ...(detection as object), ...JSON.parse(String(details ?? '{}')) };
      // The last signal is taken out again if this detection may continue it.
      const open = about === previous ? merged.splice(-1) : [];
      merged.push(...mergeDetections([...open, next]));
      previous = about;
    }
  }
  return merged.flatMap((signal) => finishSignal(signal, settings) ?? []);
}
