/** What happens again and again in one place, or to one vessel, is how things are done there, and no anomaly. */

import type { Detection } from './episodes.js';
import type { EventSettings } from './rule.js';

export interface Episode extends Detection {
  kind: string;
  mmsi: string | null;
  otherMmsi?: string | null;
  subject?: string;
  modelVersion?: string | null;
}

export const MAY_BE_ROUTINE = ['collision_risk', 'sharp_turn'];

/** About 5 km. */
const CHANNEL_CELL_DEGREES = 0.05;

const cellOf = ({ lat, lon }: Episode): string =>
  [lat, lon].map((degrees) => Math.floor(degrees / CHANNEL_CELL_DEGREES)).join();

/** Tells which of these episodes are routine, judging by all of them. */
export function routineAmong(episodes: Episode[], { collision, turn }: EventSettings): (episode: Episode) => boolean {
  // In a river or a dredged channel every ship passes close to every other.
  const isChannel = isRepeated(episodes, 'collision_risk', collision.routinePairs, cellOf, ({ mmsi, otherMmsi }) =>
    [mmsi, otherMmsi].join(),
  );
  const isHabit = isRepeated(
    episodes,
    'sharp_turn',
    turn.habit,
    ({ mmsi }) => mmsi,
    ({ start }) => start,
  );
  return (episode) => isChannel(episode) || isHabit(episode);
}

/** Tells whether an episode of this kind is in a group with at least `limit` distinct occasions. */
function isRepeated(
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
