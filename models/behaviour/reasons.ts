/** Says what was seen in a window against what was expected, and where in the window that was. */

import { describeDuration } from '../../ais/calendar.js';
import { RADIANS } from '../../ais/geodesy.js';
import { typicalKnots, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import type { Detection } from '../../detection/signal.js';
import { mean, median, roundTo } from '../../util/statistics.js';
import type { WindowPrediction } from './prediction.js';
import { CHANNELS, type LegWindow } from './windows.js';

export type Description = Omit<Detection, 'kind' | 'score'>;

/** A leg is part of the anomaly if its error is at least this share of the greatest, or at least ENOUGH_SURPRISE. */
export const MIN_SHARE_OF_GREATEST = 0.4;
const ENOUGH_SURPRISE = 1.5;

export const formatKnots = (value: number): string => `${Math.max(0, value).toFixed(1)} kn`;

export function describeLegs(
  { legs, cruiseKnots }: LegWindow,
  channel: number,
  prediction: WindowPrediction,
): Description {
  const valuesOf = (all: Float64Array): number[] => legs.map((_, leg) => all[leg * CHANNELS.length + channel]);
  const surprises = valuesOf(prediction.surprise);
  const greatest = Math.max(...surprises);
  const isPart = (surprise: number): boolean => surprise >= Math.min(ENOUGH_SURPRISE, MIN_SHARE_OF_GREATEST * greatest);
  const first = surprises.findIndex(isPart);
  const last = surprises.findLastIndex(isPart);
  const run = legs.slice(first, last + 1);
  const expected = valuesOf(prediction.expected).slice(first, last + 1);
  const spreads = valuesOf(prediction.spread).slice(first, last + 1);
  // The networks work on a compressed scale, which sinh turns back into knots.
  const allowed = expected.map((value, index) => Math.sinh(Math.abs(value) + spreads[index]));
  const { lat, lon } = legs[surprises.indexOf(greatest)];
  const found = {
    start: Math.round(run[0].start),
    end: Math.round(run[run.length - 1].end),
    lat: roundTo(lat, 5),
    lon: roundTo(lon, 5),
  };
  const time = describeDuration(found.end - found.start);
  const sum = (values: number[]): number => values.length * mean(values);

  if (CHANNELS[channel] === 'turn') {
    const degrees = (turns: number[]): number =>
      Math.round(
        sum(turns.map((turn, index) => Math.abs(turn) / Math.max(UNDER_WAY_KNOTS, run[index].knots))) / RADIANS,
      );
    const reason = `Altered course by ${degrees(run.map(({ turn }) => turn))}° in all within ${time} at ${typicalKnots(run)}, where about ${degrees(allowed)}° was expected`;
    return { ...found, title: 'Unusual manoeuvres', reason };
  }
  if (CHANNELS[channel] === 'change') {
    const speeds = [run[0].knots - run[0].change, ...run.map((leg) => leg.knots)];
    const reason = `Speed varied between ${formatKnots(Math.min(...speeds))} and ${formatKnots(Math.max(...speeds))} within ${time}, where changes of about ${formatKnots(median(allowed))} in ten minutes were expected`;
    return { ...found, title: 'Unusual changes of speed', reason };
  }
  const peak = surprises.indexOf(greatest) - first;
  const expectedKnots = cruiseKnots + 2 * Math.sinh(expected[peak]);
  const reason = `Made ${formatKnots(run[peak].knots)} where about ${formatKnots(expectedKnots)} was expected, and was off her usual pace for ${time}`;
  return { ...found, title: run[peak].knots < expectedKnots ? 'Unusually slow' : 'Unusually fast', reason };
}
