/** Merges the days' flags into episodes. */
import { type Flag, mergeFlags } from '../../ais/episodes.js';
import { type EventSettings, finishEpisode } from '../../ais/events/kinds.js';
import type { Duck } from '../../store/lake/duck.js';
import { seconds } from '../../store/lake/sql.js';

export interface Episode extends Flag {
  kind: string;
  mmsi: string | null;
  otherMmsi?: string | null;
  subject?: string;
  modelVersion?: string | null;
}

/** About 5 km. */
const CHANNEL_CELL_DEGREES = 0.05;

/** Reads the view `flags`. */
export async function mergeEpisodes(
  duck: Duck,
  minAutoencoderScore: number,
  settings: EventSettings,
): Promise<Episode[]> {
  const { batches } = await duck.stream(`
    SELECT list({kind: kind, mmsi: mmsi, otherMmsi: other_mmsi, subject: subject, start: ${seconds('start_time')}, "end": ${seconds('end_time')},
                 lat: lat, lon: lon, score: score, reason: reason, modelVersion: model_version} ORDER BY start_time, end_time, score, reason, lat)
    FROM flags WHERE kind <> 'autoencoder' OR score >= ${minAutoencoderScore} GROUP BY kind, mmsi, other_mmsi, subject`);
  const episodes: Episode[] = [];
  for await (const batch of batches) {
    for (const [flags] of batch) {
      for (const merged of mergeFlags(flags as unknown as Episode[])) {
        const finished = finishEpisode(merged.kind, merged, settings);
        if (finished) episodes.push(finished);
      }
    }
  }
  return withoutRoutinePassing(episodes, settings.collision.routinePairs);
}

/** In a river or a dredged channel every ship passes close to every other. */
function withoutRoutinePassing(episodes: Episode[], routinePairs: number): Episode[] {
  const cellOf = ({ lat, lon }: Episode): string =>
    [lat, lon].map((degrees) => Math.floor(degrees / CHANNEL_CELL_DEGREES)).join();
  const pairs = new Map<string, Set<string>>();
  for (const risk of episodes.filter(({ kind }) => kind === 'collision_risk')) {
    pairs.set(cellOf(risk), (pairs.get(cellOf(risk)) ?? new Set<string>()).add(`${risk.mmsi}/${risk.otherMmsi}`));
  }
  return episodes.filter(
    (episode) => episode.kind !== 'collision_risk' || (pairs.get(cellOf(episode))?.size ?? 0) < routinePairs,
  );
}
