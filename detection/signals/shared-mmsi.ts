import { dayOf, describeDuration, monthOf } from '../../ais/calendar.js';
import { describeMetres, metresBetween } from '../../ais/geodesy.js';
import { groupByEach } from '../../util/collections.js';
import { DURATION, defineKind } from '../kind.js';
import { otherSegments } from '../offsets.js';
import type { Signal } from '../signal.js';
import { positionJump } from './position-jump.js';

const MIN_RETURN_DAYS = 3;
/** A poor receiver errs by less. */
const FAR_METRES = 20_000;
/** Nearer, the second vessel may be her own reports with wrong times. */
const NEAR_GRAVITY = 3;

/** A far jump to sea is known by its MMSI, its month and the square degree that it went to. */
function destinationsOf(jump: Signal): string[] {
  const { claimed, mmsi, start } = jump;
  if (!claimed || claimed.isOnLand || metresBetween(jump, claimed) < FAR_METRES) return [];
  return [[mmsi, monthOf(dayOf(start)), Math.round(claimed.lat), Math.round(claimed.lon)].join()];
}

/** An MMSI is typed in by hand, so two vessels may have the same one, by mistake or to hide. */
export const sharedMmsi = defineKind({
  kind: 'shared_mmsi',
  title: 'Shared MMSI',
  firesWhen: 'Two vessels far apart are heard in turns under one MMSI.',
  gravity: 4,
  topic: 'reports',
  group: 'jump',
  thresholds: positionJump.thresholds,
  detectInReports: ({ segments }, { minMetres }) =>
    otherSegments(segments).flatMap(({ start, end, lat, lon, metres, claimed, isSecondVessel }) => {
      const reason = `Two vessels ${describeMetres(metres)} apart used this MMSI for ${DURATION}; the other was at ${claimed.lat}, ${claimed.lon}`;
      const gravity = metres < FAR_METRES ? NEAR_GRAVITY : undefined;
      return isSecondVessel && metres >= minMetres ? [{ start, end, lat, lon, gravity, reason }] : [];
    }),
  // Two vessels that are seldom heard in the same hour look like one that jumps to the same place day after day.
  detectInSignals: (signals) =>
    [...groupByEach(signals, destinationsOf).values()].flatMap((all) => {
      const jumps = all.toSorted((a, b) => a.start - b.start);
      const days = new Set(jumps.map(({ start }) => dayOf(start))).size;
      const { mmsi, start, lat, lon, claimed } = jumps[0];
      if (days < MIN_RETURN_DAYS || !claimed) return [];
      const { end } = jumps[jumps.length - 1];
      const reason = `Also heard ${describeMetres(metresBetween({ lat, lon }, claimed))} away, near ${claimed.lat}, ${claimed.lon}, ${jumps.length} times in ${describeDuration(end - start)}`;
      return { mmsi, start, end, lat, lon, reason };
    }),
});
