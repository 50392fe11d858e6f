import { describeDuration } from './calendar.js';
import { describeMetres, KNOT, wrapDegrees } from './geodesy.js';
import type { Leg } from './legs.js';
import { type Feature, knotsPerMinute, turnKnotsPerMinute, type Window } from './windows.js';

const knots = (value: number): string => `${value.toFixed(1)} kn`;

/** The 99th percentile in training of each manoeuvre, in knots a minute. */
export interface UsualManoeuvres {
  acceleration: number;
  turn: number;
}

/** Says in plain words, observed against usual, what is odd about a window, given the feature that was oddest. */
export function describeWindow(window: Window, feature: Feature, usual: UsualManoeuvres): string {
  const { legs } = window;
  // A feature's name may end in the number of its leg, as in "drift_1". Otherwise it is about the middle one.
  const [, kind, number = '2'] = /^(.+?)(?:_(\d))?$/.exec(feature) ?? [];
  const { leg, startKnots, endKnots, drift } = legs[Number(number) - 1];
  const seconds = leg.end - leg.start;
  // The two consecutive legs between which the rate is higher, and the time between their middles.
  const sharpest = (rate: (a: Leg, b: Leg) => number): [Leg, Leg, string] => {
    const [first, second, third] = legs.map((each) => each.leg);
    const isFirstPair = rate(first, second) > rate(second, third);
    const a = isFirstPair ? first : second;
    const b = isFirstPair ? second : third;
    return [a, b, describeDuration((b.end - a.start) / 2)];
  };

  if (kind === 'drift') {
    return `${describeMetres(drift * KNOT * seconds)} from where its reported speed and course lead, after ${describeDuration(seconds)} at ${knots((startKnots + endKnots) / 2)}`;
  }
  if (kind === 'overrun')
    return `Made ${knots(leg.knots)} over the ground while reporting at most ${knots(Math.max(startKnots, endKnots))}`;
  if (kind === 'speed_spike') {
    return `Reported ${knots(endKnots)} while making ${knots(leg.knots)} before and ${knots(legs[Number(number)].leg.knots)} after`;
  }
  if (kind === 'acceleration') {
    const [a, b, time] = sharpest(knotsPerMinute);
    return `Went from ${knots(a.knots)} to ${knots(b.knots)} in ${time}, where a change over ${knots(usual.acceleration)} a minute is rare`;
  }
  const [a, b, time] = sharpest(turnKnotsPerMinute);
  const speed = Math.min(a.knots, b.knots);
  const usualDegrees = Math.round((usual.turn / speed) * (180 / Math.PI));
  return `Turned ${Math.round(Math.abs(wrapDegrees(b.course - a.course)))}° in ${time} at ${knots(speed)}, where over ${usualDegrees}° a minute is rare`;
}
