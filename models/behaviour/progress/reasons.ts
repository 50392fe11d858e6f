/** Says how a vessel's progress differed from what was expected, and when in the span that was. */

import { describeDuration } from '../../../ais/calendar.js';
import { METRES_PER_NM, RADIANS, wrapDegrees } from '../../../ais/geodesy.js';
import type { PlaceIndex } from '../../../ais/place-index.js';
import { mean, median, roundTo } from '../../../util/statistics.js';
import { type Description, formatKnots, MIN_SHARE_OF_GREATEST } from '../reasons.js';
import type { ProgressError } from './network.js';
import type { Sample } from './samples.js';
import { knotsOf, logSpeed, type ProgressWindow } from './windows.js';

/** Of her cruising speed. Hours below it are one event, even if only the last of them stood out. */
const SLOW_SHARE = 0.5;

function degreesOffCourse(samples: Sample[]): number[] {
  const east = mean(samples.map(({ course }) => Math.sin(course * RADIANS)));
  const north = mean(samples.map(({ course }) => Math.cos(course * RADIANS)));
  const meanCourse = Math.atan2(east, north) / RADIANS;
  return samples.map(({ course }) => Math.abs(wrapDegrees(course - meanCourse)));
}

export function describeProgress(
  { samples, cruiseKnots, spans }: ProgressWindow,
  { span, measure, expected }: ProgressError,
  places: PlaceIndex,
): Description {
  const heard = samples.slice(span.first, span.last + 1);
  const departures =
    measure === 'wandering' ? degreesOffCourse(heard) : heard.map(({ knots }) => Math.max(0, cruiseKnots - knots));
  const greatest = Math.max(...departures);
  const isPart = (departure: number): boolean => departure >= MIN_SHARE_OF_GREATEST * greatest;
  const odd = heard.filter((_, index) => isPart(departures[index]));
  const earliest = spans[spans.length - 1].first;
  // It began after the report before, or when she slowed down, and ended before the next.
  let before = Math.max(earliest, span.first + departures.findIndex(isPart) - 1);
  while (before > earliest && samples[before].knots < SLOW_SHARE * cruiseKnots) before--;
  const start = samples[before].time;
  const end = heard[Math.min(heard.length - 1, departures.findLastIndex(isPart) + 1)].time;
  const peak = heard[departures.indexOf(greatest)];
  const found = {
    start: Math.round(start),
    end: Math.round(end),
    lat: roundTo(peak.lat, 5),
    lon: roundTo(peak.lon, 5),
  };
  const time = describeDuration(found.end - found.start);
  const speed = formatKnots(median(odd.map(({ knots }) => knots)));
  const miles = Math.round(places.metresFromPort(peak) / METRES_PER_NM);
  const where = Number.isFinite(miles) ? `, ${miles} nm from the nearest port` : '';

  if (measure === 'wandering') {
    const reason = `Strayed up to ${Math.round(greatest)}° from her mean course within ${time} at ${speed}${where}, where about ${Math.round(expected / RADIANS)}° was expected`;
    return { ...found, title: 'Unusual manoeuvres', reason };
  }
  const expectedKnots = knotsOf(logSpeed(cruiseKnots) - expected);
  const reason = `Made ${speed} within ${time}${where}, where about ${formatKnots(expectedKnots)} was expected`;
  return { ...found, title: 'Unusually slow', reason };
}
