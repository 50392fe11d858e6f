/** An analyst wants one entry for one thing that happened, however many windows noticed it. */
import { MINUTE } from '../calendar.js';
import type { Position } from '../geodesy.js';

export interface Detection extends Position {
  start: number;
  end: number;
  score: number;
  reason: string;
}

/** Detections this close are one episode: a single quiet window between them changes nothing. */
export const EPISODE_GAP_SECONDS = 10 * MINUTE;

/** Merges detections, in order of their start. An episode takes its place, score and reason from its strongest detection. */
export function mergeDetections<Item extends Pick<Detection, 'start' | 'end' | 'score'>>(detections: Item[]): Item[] {
  const episodes: Item[] = [];
  for (const detection of detections) {
    const open = episodes.at(-1);
    if (open && detection.start - open.end <= EPISODE_GAP_SECONDS) {
      const strongest = detection.score > open.score ? detection : open;
      episodes[episodes.length - 1] = { ...strongest, start: open.start, end: Math.max(open.end, detection.end) };
    } else {
      episodes.push(detection);
    }
  }
  return episodes;
}

/** Detections with the same text here may be one episode. */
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
