/** An analyst wants one entry for one thing that happened, however many windows noticed it. */
import { MINUTE, type Period } from '../calendar.js';
import type { Position } from '../geodesy.js';

/** What one rule or one window noticed. */
export interface Detection extends Position, Period {
  kind: string;
  score: number;
  reason: string;
  /** The second vessel's key. */
  otherKey?: number;
  /** Keeps apart detections of one kind and vessel that are about different things, such as two zones. */
  subject?: string;
  /** Overrides its rule's title. */
  title?: string;
  /** Of a jump: the position that was reported. */
  claimed?: Position & { isOnLand: boolean };
  modelVersion?: string | null;
}

export interface Episode extends Detection {
  mmsi: string | null;
  otherMmsi?: string | null;
  /** Of an episode about many vessels. */
  vessels?: string[];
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

/** A key for what a detection is about. Only detections with the same key can merge into one episode. */
export const aboutOf = ({
  kind,
  mmsi,
  otherMmsi,
  subject,
}: Pick<Episode, 'kind' | 'mmsi' | 'otherMmsi' | 'subject'>): string => [kind, mmsi, otherMmsi, subject, ''].join('/');

export const vesselsOf = ({ mmsi, otherMmsi, vessels }: Pick<Episode, 'mmsi' | 'otherMmsi' | 'vessels'>): string[] =>
  vessels ?? [mmsi, otherMmsi].filter((each) => typeof each === 'string');
