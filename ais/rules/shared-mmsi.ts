import { otherSegments } from '../detection/offsets.js';
import { DURATION, defineRule } from '../detection/rule.js';
import { describeMetres } from '../geodesy.js';
import { positionJump } from './position-jump.js';

/** An MMSI is typed in by hand, so two vessels may have the same one, by mistake or to hide. */
export const sharedMmsi = defineRule({
  kind: 'shared_mmsi',
  title: 'Shared MMSI',
  firesWhen: 'Two vessels far apart are heard in turns under one MMSI.',
  score: 3.5,
  group: 'jump',
  thresholds: positionJump.thresholds,
  detectInReports: ({ segments }, { minMetres }) =>
    otherSegments(segments).flatMap(({ start, end, lat, lon, metres, claimed, isSecondVessel }) => {
      const reason = `Two vessels ${describeMetres(metres)} apart used this MMSI for ${DURATION}; the other was at ${claimed}`;
      return isSecondVessel && metres >= minMetres ? [{ start, end, lat, lon, reason }] : [];
    }),
});
