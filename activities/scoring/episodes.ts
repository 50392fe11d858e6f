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
    for (const [about, flag] of batch) {
      const open = about === previous ? merged.splice(-1) : [];
      merged.push(...mergeFlags([...open, flag as unknown as Episode]));
      previous = about;
    }
  }
  const episodes = merged.flatMap((episode) => finishEpisode(episode.kind, episode, settings) ?? []);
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
