/** An analyst wants one entry for one thing that happened, however many windows noticed it. */
import { MINUTE } from '../calendar.js';
import type { Position } from '../geodesy.js';

export interface Flag extends Position {
  start: number;
  end: number;
  score: number;
  reason: string;
}

/** Flags this close are one episode: a single quiet window between them changes nothing. */
export const EPISODE_GAP_SECONDS = 10 * MINUTE;

/** Merges flags, in order of their start. An episode takes its place, score and reason from its strongest flag. */
export function mergeFlags<Item extends Pick<Flag, 'start' | 'end' | 'score'>>(flags: Item[]): Item[] {
  const episodes: Item[] = [];
  for (const flag of flags) {
    const open = episodes.at(-1);
    if (open && flag.start - open.end <= EPISODE_GAP_SECONDS) {
      const strongest = flag.score > open.score ? flag : open;
      episodes[episodes.length - 1] = { ...strongest, start: open.start, end: Math.max(open.end, flag.end) };
    } else {
      episodes.push(flag);
    }
  }
  return episodes;
}

/** Flags with the same text here may be one episode. */
export const aboutOf = ({
  kind,
  mmsi,
  otherMmsi,
  subject,
}: {
  kind: string;
  mmsi: string | null;
  otherMmsi?: string | null;
  subject?: string;
}): string => [kind, mmsi, otherMmsi, subject, ''].join('/');
