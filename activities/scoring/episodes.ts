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
  const cellOf = ({ lat, lon }: Episode): string =>
    [lat, lon].map((degrees) => Math.floor(degrees / CHANNEL_CELL_DEGREES)).join();
  // In a river or a dredged channel every ship passes close to every other.
  const isChannel = isRoutine(
    episodes,
    'collision_risk',
    settings.collision.routinePairs,
    cellOf,
    ({ mmsi, otherMmsi }) => [mmsi, otherMmsi].join(),
  );
  const isHabit = isRoutine(
    episodes,
    'sharp_turn',
    settings.turn.habit,
    ({ mmsi }) => mmsi,
    ({ start }) => start,
  );
  return episodes.filter((episode) => !isChannel(episode) && !isHabit(episode));
}

/** Tells whether an episode of this kind is in a group with at least `limit` distinct occasions. */
function isRoutine(
  episodes: Episode[],
  kind: string,
  limit: number,
  groupOf: (episode: Episode) => unknown,
  occasionOf: (episode: Episode) => unknown,
): (episode: Episode) => boolean {
  const occasions = new Map<unknown, Set<unknown>>();
  for (const episode of episodes.filter((each) => each.kind === kind)) {
    occasions.set(groupOf(episode), (occasions.get(groupOf(episode)) ?? new Set()).add(occasionOf(episode)));
  }
  return (episode) => episode.kind === kind && (occasions.get(groupOf(episode))?.size ?? 0) >= limit;
}
