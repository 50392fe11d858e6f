/** The one way in which a track is scored, for backfills and the API alike. */
import type { Period } from '../ais/calendar.js';
import type { Flag } from '../ais/episodes.js';
import type { TrackSettings } from '../ais/settings.js';
import { roundTo } from '../ais/statistics.js';
import { separateStrands } from '../ais/strands.js';
import type { Track } from '../ais/track.js';
import { describeWindow } from '../ais/window-reasons.js';
import { movementWindows } from '../ais/windows.js';
import { type Autoencoder, windowScorer } from './autoencoder.js';

export type ScoreSink = (start: number, end: number, score: number) => void;

/** The returned function reports every window that ends in the period, and returns those above the threshold. */
export function trackScorer(
  model: Autoencoder,
  settings: TrackSettings,
): (track: Track, period: Period, onScore: ScoreSink) => Flag[] {
  const scoreWindow = windowScorer(model);
  return (track, period, onScore) => {
    const flags: Flag[] = [];
    for (const strand of separateStrands(track, settings.maxKnots).strands) {
      for (const window of movementWindows(strand, period)) {
        const { start, end, lat, lon, features } = window;
        const { score: exact, driver } = scoreWindow(features);
        const score = roundTo(exact, 4);
        onScore(start, end, score);
        if (score >= model.threshold)
          flags.push({ start, end, lat, lon, score, reason: describeWindow(window, driver) });
      }
    }
    return flags.sort((a, b) => a.start - b.start);
  };
}
