import { describeDuration, MINUTE } from '../../ais/calendar.js';
import { describeMetres, type Position } from '../../ais/geodesy.js';
import { mainSegment } from '../../ais/segments.js';
import { setting } from '../../ais/setting.js';
import { defineKind, type Observation } from '../kind.js';
import { type Offset, offsetOf, otherSegments } from '../offsets.js';
import { mergeDetections } from '../signal.js';

/** However far a jump is, it stays of low priority. */
const MAX_STRENGTH = 3;

/** A position that the vessel cannot have reached comes from a faulty receiver, or from spoofing. */
export const positionJump = defineKind({
  kind: 'position_jump',
  title: 'Position jump',
  firesWhen: 'A report lies far off the track, further than the vessel could have gone.',
  gravity: 2.3,
  topic: 'reports',
  group: 'jump',
  thresholds: {
    minMetres: setting(2000, 100, 1_000_000, 'A jump, or a second vessel with the MMSI, must be this far off'),
  },
  detectInReports({ track, segments, strays, places }, { minMetres }) {
    const jumpTo = ({ time, metres, seconds, ...offset }: Offset) => {
      if (metres < minMetres) return [];
      const isInland = (place: Position): boolean => places.metresFromLand(place) < 0;
      const { lat, lon } = offset;
      const claimed = { ...offset.claimed, isOnLand: isInland(offset.claimed) && !isInland(offset) };
      const reason = `Reported ${claimed.lat}, ${claimed.lon}, which is ${describeMetres(metres)} from its track, within ${describeDuration(seconds)} of it`;
      const strength = Math.min(MAX_STRENGTH, Math.sqrt(metres / minMetres));
      return [{ start: time, end: time, lat, lon, strength, score: metres, reason, claimed }];
    };
    const main = mainSegment(segments);
    const jumps: Observation[] = otherSegments(segments).flatMap((other) =>
      other.isSecondVessel ? [] : jumpTo(other),
    );
    // Dozens of boats on one MMSI make a million strays a day. Those of one minute are one episode in any case.
    const minuteOf = (stray: number): number => Math.floor(track.time[strays[stray]] / MINUTE);
    let end = 0;
    while (end < strays.length) {
      const first = end;
      while (minuteOf(end) === minuteOf(first)) end++;
      const inMinute = strays.slice(first, end).flatMap((stray) => jumpTo(offsetOf(main, track, stray)));
      jumps.push(...mergeDetections(inMinute));
    }
    return jumps;
  },
});
