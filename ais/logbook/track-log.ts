import { ALL_TIME } from '../calendar.js';
import type { GroundAt } from '../false-positions.js';
import { mainSegment, splitSegments } from '../segments.js';
import type { Track, TrackSettings } from '../track.js';
import { entriesOf } from './day-log.js';
import type { LogEntry } from './entry.js';
import { fillGaps, finishLog } from './joining.js';

/** The log of one segment by itself. Its rests are not marked, since that takes a month of all vessels. */
export const logOfSegment = (segment: Track, settings: TrackSettings): LogEntry[] =>
  finishLog(fillGaps(entriesOf(segment, ALL_TIME, settings), settings.maxKnots));

/** The same for the hull that was heard most under an MMSI. */
export function logOfTrack(track: Track, settings: TrackSettings, groundAt: GroundAt): LogEntry[] {
  if (track.time.length === 0) return [];
  return logOfSegment(mainSegment(splitSegments(track, settings.maxKnots, groundAt).segments), settings);
}
