import { describeDuration } from '../calendar.js';
import { describeMetres, KNOT, wrapDegrees } from '../geodesy.js';
import type { Step } from '../legs.js';
import { describeSpeed, type Vessel } from '../place-index.js';
import { type Feature, knotsPerMinute, turnKnotsPerMinute, type Window } from '../windows.js';

const knots = (value: number): string => `${value.toFixed(1)} kn`;

/** The 99th percentile in training of each manoeuvre, in knots a minute. */
export interface UsualManoeuvres {
  acceleration: number;
  turn: number;
}

/** Says in plain words, observed against usual, what is odd about a window, given the feature that was oddest. */
export function describeWindow(window: Window, feature: Feature, vessel: Vessel, usual: UsualManoeuvres): string {
  const { steps, usualSpeeds, nearbyPasses } = window;
  const [, kind, number = '2'] = /^(.+?)(?:_(\d))?$/.exec(feature) ?? [];
  const { step, startKnots, endKnots, drift } = steps[Number(number) - 1];
  const seconds = step.end - step.start;
  const sharpest = (rate: (a: Step, b: Step) => number): [Step, Step, string] => {
    const [first, second, third] = steps.map((each) => each.step);
    const [a, b] = rate(first, second) > rate(second, third) ? [first, second] : [second, third];
    return [a, b, describeDuration((b.end - a.start) / 2)];
  };

  if (kind === 'drift') {
    return `${describeMetres(drift * KNOT * seconds)} from where its reported speed and course lead, after ${describeDuration(seconds)} at ${knots((startKnots + endKnots) / 2)}`;
  }
  if (kind === 'overrun')
    return `Made ${knots(step.knots)} over the ground while reporting at most ${knots(Math.max(startKnots, endKnots))}`;
  if (kind === 'speed_spike') {
    return `Reported ${knots(endKnots)} while making ${knots(step.knots)} before and ${knots(steps[Number(number)].step.knots)} after`;
  }
  if (kind === 'acceleration') {
    const [a, b, time] = sharpest(knotsPerMinute);
    return `Went from ${knots(a.knots)} to ${knots(b.knots)} in ${time}, where a change over ${knots(usual.acceleration)} a minute is rare`;
  }
  if (kind === 'turn') {
    const [a, b, time] = sharpest(turnKnotsPerMinute);
    const speed = Math.min(a.knots, b.knots);
    const usualDegrees = Math.round((usual.turn / speed) * (180 / Math.PI));
    return `Turned ${Math.round(Math.abs(wrapDegrees(b.course - a.course)))}° in ${time} at ${knots(speed)}, where over ${usualDegrees}° a minute is rare`;
  }
  if (kind === 'speed_here' && usualSpeeds) return describeSpeed(step.knots, vessel.vesselClass, usualSpeeds);
  if (kind === 'off_route')
    return `Steering ${Math.round(step.course)}° at ${knots(step.knots)} where no other vessel did, of ${nearbyPasses} passes nearby`;
  return `At rest where no other vessel stopped, of ${nearbyPasses} that passed`;
}
