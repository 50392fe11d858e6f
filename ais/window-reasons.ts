import { describeDuration } from './calendar.js';
import { FEATURES, type Window } from './windows.js';

/** Says in plain words what is odd about a window, given the feature that the model found oddest. */
export function describeWindow({ steps }: Window, feature: number): string {
  const [, name, number = '1'] = /^(.+?)(?:_(\d))?$/.exec(FEATURES[feature]) ?? [];
  const step = steps[Number(number) - 1];
  const within = describeDuration(step.seconds);
  const knots = (value: number): string => `${value.toFixed(1)} kn`;
  if (name === 'drift' && step.driftMetres > 0) {
    return `${Math.round(step.driftMetres)} m from where its reported speed and course lead, after ${within}`;
  }
  if (name === 'speed_mismatch' && !Number.isNaN(step.reportedKnots)) {
    return `Made ${knots(step.knots)} over the ground while reporting ${knots(step.reportedKnots)}`;
  }
  if (name === 'turn') return `Turned ${Math.round(step.turnDegrees)}° in ${within} at ${knots(step.knots)}`;
  if (name === 'acceleration') return `Went from ${knots(step.startKnots)} to ${knots(step.endKnots)} in ${within}`;
  return `Unusual run of speeds: ${steps.map((each) => knots(each.knots)).join(', ')}`;
}
