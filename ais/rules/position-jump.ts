/** Events in what a transponder sends rather than in how a hull moves: jumps, and one MMSI on two vessels. */
import { describeDuration, MINUTE } from '../calendar.js';
import { mergeDetections } from '../detection/episodes.js';
import { DURATION, type EventSettings, eventScore, type VesselEvent } from '../detection/rule.js';
import { describeMetres, distanceMetres } from '../geodesy.js';
import type { Segmentation } from '../segments.js';
import { firstAtLeast } from '../statistics.js';
import type { Track } from '../track.js';

/** Two vessels are heard in turns. A fix that sticks somewhere wrong for a while, and comes back, is not. */
const MIN_ALTERNATIONS = 6;
const MIN_SHARED_SECONDS = 10 * MINUTE;

/** The report that is nearest in time. */
function nearestReport({ time }: Track, moment: number): number {
  const after = Math.min(time.length - 1, firstAtLeast(time, moment));
  return after > 0 && moment - time[after - 1] < time[after] - moment ? after - 1 : after;
}

function alternations(one: Track, other: Track): number {
  let turns = 0;
  for (let report = 1; report < other.time.length; report++) {
    if (one.time[firstAtLeast(one.time, other.time[report - 1])] < other.time[report]) turns += 2;
  }
  return turns;
}

export function identityEvents(
  track: Track,
  { segments, strays }: Segmentation,
  settings: EventSettings,
): VesselEvent[] {
  const main = segments.reduce((longest, segment) => (segment.time.length > longest.time.length ? segment : longest));
  const offsetOf = (from: Track, report: number) => {
    const [time, lat, lon] = [from.time[report], from.lat[report], from.lon[report]];
    const near = nearestReport(main, time);
    const metres = distanceMetres(lat, lon, main.lat[near], main.lon[near]);
    // Placed where the vessel really was, so that it shows among that area's anomalies.
    return {
      time,
      lat: main.lat[near],
      lon: main.lon[near],
      metres,
      seconds: Math.abs(time - main.time[near]),
      claimed: `${lat}, ${lon}`,
    };
  };
  const jumpTo = ({ time, lat, lon, metres, seconds, claimed }: ReturnType<typeof offsetOf>): VesselEvent[] => {
    if (metres < settings.jump.minMetres) return [];
    const reason = `Reported ${claimed}, which is ${describeMetres(metres)} from its track, within ${describeDuration(seconds)} of it`;
    const score = eventScore('position_jump', Math.sqrt(metres / settings.jump.minMetres));
    return [{ kind: 'position_jump', start: time, end: time, lat, lon, score, reason }];
  };

  // Dozens of boats on one MMSI make a million strays a day. Those of one minute are one episode in any case.
  const events: VesselEvent[] = [];
  const minuteOf = (stray: number): number => Math.floor(track.time[strays[stray]] / MINUTE);
  for (let first = 0, end = 0; first < strays.length; first = end) {
    while (minuteOf(end) === minuteOf(first)) end++;
    events.push(...mergeDetections(strays.slice(first, end).flatMap((report) => jumpTo(offsetOf(track, report)))));
  }
  for (const segment of segments.filter((each) => each !== main)) {
    const start = Math.max(segment.time[0], main.time[0]);
    const end = Math.min(segment.time[segment.time.length - 1], main.time[main.time.length - 1]);
    const offset = offsetOf(segment, nearestReport(segment, start));
    if (end - start < MIN_SHARED_SECONDS || alternations(main, segment) < MIN_ALTERNATIONS) {
      events.push(...jumpTo(offset));
    } else if (offset.metres >= settings.jump.minMetres) {
      const reason = `Two vessels ${describeMetres(offset.metres)} apart used this MMSI for ${DURATION}; the other was at ${offset.claimed}`;
      events.push({
        kind: 'shared_mmsi',
        start,
        end,
        lat: offset.lat,
        lon: offset.lon,
        score: eventScore('shared_mmsi'),
        reason,
      });
    }
  }
  return events;
}
