/** The kinds of anomaly, and how detections of one kind become an episode. */
import { describeDuration, HOUR } from '../calendar.js';
import type { Settings } from '../settings.js';
import { roundTo } from '../statistics.js';
import type { Detection } from './episodes.js';

/**
 * Where an event that only just meets its rule ranks, on the autoencoder's scale. These are judgements of
 * how much each matters, not measured rates.
 */
const BASE_SCORES = {
  collision_risk: 4,
  encounter: 3.6,
  shared_mmsi: 3.5,
  zone_entry: 3.5,
  silence: 3,
  loitering: 3,
  stop_in_lane: 3,
  off_route: 2.9,
  sharp_turn: 2.9,
  unusual_speed: 2.8,
  position_jump: 2.7,
  unusual_traffic: 2.7,
  unusual_draught: 2.6,
  moving_while_moored: 2.5,
};

export type EventKind = keyof typeof BASE_SCORES;
export const ANOMALY_KINDS = ['autoencoder', ...Object.keys(BASE_SCORES)];

export interface VesselEvent extends Detection {
  kind: EventKind;
  /** The second vessel's key. */
  otherKey?: number;
  /** Keeps apart events of one kind and vessel that are about different things, such as two zones. */
  subject?: string;
}

export type EventSettings = Omit<Settings, 'short' | 'long' | 'passages' | 'anomalies' | 'live' | 'alerts'>;

/** `severity` is how many times its threshold the event is; ten times adds one to the score, which is the most. */
export const eventScore = (kind: EventKind, severity = 1): number =>
  roundTo(BASE_SCORES[kind] + Math.log10(Math.min(10, Math.max(1, severity))), 4);

/** In a reason, stands for the length of the whole episode, which no single day knows. */
export const DURATION = '{duration}';

/** Undefined if the episode is too short to be one of its kind. */
export function finishEpisode<Episode extends Detection>(
  kind: string,
  episode: Episode,
  settings: EventSettings,
): Episode | undefined {
  const seconds = episode.end - episode.start;
  const finished = { ...episode, reason: episode.reason.replace(DURATION, describeDuration(seconds)) };
  if (kind !== 'loitering' && kind !== 'encounter') return finished;
  const severity = seconds / HOUR / settings[kind].minHours;
  return severity >= 1 ? { ...finished, score: eventScore(kind, severity) } : undefined;
}
