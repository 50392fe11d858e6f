import { quantile } from '../../util/statistics.js';
import { describeDuration, HOUR, MINUTE } from '../calendar.js';
import { STATUS } from '../codes.js';
import {
  commonHere,
  defineRule,
  type Observation,
  ODD_MOVEMENT,
  observedOver,
  WAITING_AREA_DEGREES,
} from '../detection/rule.js';
import { type Leg, middleOf, minutesOf, runsOf, typicalKnots } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { presencesOf } from '../presence.js';
import { setting } from '../setting.js';
import { slotLegsOf } from '../slots.js';
import { isShip, mayBeShip } from '../vessel.js';

const STOPPED_KNOTS = 1.5;
const MIN_USUAL_KNOTS = 7;
/** An anchor on the seabed costs a ship much of her speed, so only a speed below this share of her usual one is suspect. */
const DRAG_SHARE = 0.8;
const DRAG_SCORE = 3.8;
const OVER_CABLE_SCORE = 5.2;
const MIN_CABLE_MINUTES = 20;
const STOPPED_ON_PURPOSE = [STATUS.anchored, STATUS.moored, STATUS.restricted];

/** A merchant ship on passage keeps her speed. She slows or stops in open sea for a breakdown, or with an anchor out. */
export const slowPassage = defineRule({
  kind: 'slow_passage',
  title: 'Slow passage',
  firesWhen:
    'A ship in open sea stops, or sails far below her own usual speed. Over one of your cables, less is enough.',
  score: 2.8,
  group: 'slowPassage',
  thresholds: {
    maxShare: setting(0.55, 0.1, DRAG_SHARE, 'A slow passage is below this share of her usual speed'),
    minHours: setting(2, 0.5, 24, 'It must last this long'),
    stopMinutes: setting(40, 10, 120, 'A stop must last this long'),
    fromPortMetres: setting(15_000, 0, MAX_PORT_METRES, 'Both must be this far from ports and anchorages'),
  },
  detect(
    { vessel, segment, legs: shortLegs, places, usual, cables },
    { maxShare, minHours, stopMinutes, fromPortMetres },
  ) {
    if (!isShip(vessel) || !mayBeShip(vessel) || shortLegs.length === 0) return [];
    const legs = slotLegsOf(segment);
    const speeds = legs.map(({ knots }) => knots);
    const usualKnots = Math.max(usual.ownKnots || 0, quantile(speeds, 0.9));
    if (Number.isNaN(usualKnots) || usualKnots < MIN_USUAL_KNOTS) return [];
    const isAtSea = (leg: Leg): boolean => places.isOpenSea(leg, fromPortMetres, usual);
    const against = (run: Leg[]): string =>
      `${typicalKnots(run)} for ${describeDuration(minutesOf(run) * MINUTE)}, where she usually makes ${usualKnots.toFixed(1)} kn`;
    const wasSailing = ([first]: Leg[], knots: number): boolean =>
      legs.some((leg) => leg.end <= first.start && leg.end > first.start - HOUR && leg.knots >= knots);
    const slow = runsOf(
      legs,
      ({ knots }) => knots >= STOPPED_KNOTS && knots <= DRAG_SHARE * usualKnots,
      MIN_CABLE_MINUTES * MINUTE,
    );

    const crossings = (slow.length > 0 ? cables : []).map(({ name, line }) => ({
      name,
      crossedAt: presencesOf(segment, line).map(({ start }) => start.time),
    }));
    const overCables = slow.flatMap((run) =>
      crossings.flatMap(({ name, crossedAt }): Observation[] => {
        const over = run.find(({ start, end }) => crossedAt.some((time) => time >= start && time <= end));
        // Every ship slows on her way into port.
        if (!over || !places.isOpenSea(over, 3000) || over.knots >= (usual.speeds(over)?.low ?? usualKnots) + 1)
          return [];
        const seen = observedOver(run, usualKnots / over.knots, `Crossed "${name}" at ${against(run)}`);
        return [
          {
            ...seen,
            lat: over.lat,
            lon: over.lon,
            title: 'Slow over a cable: possible anchor drag',
            baseScore: OVER_CABLE_SCORE,
          },
        ];
      }),
    );

    // A ship that is early slows for good; one that was held back takes up her speed again.
    const speedsUpAfter = (run: Leg[]): boolean => {
      const { end } = run[run.length - 1];
      return legs.some(({ start, knots }) => start >= end && start < end + HOUR && knots > DRAG_SHARE * usualKnots);
    };
    const isSlowAtSea = (leg: Leg): boolean =>
      leg.knots >= STOPPED_KNOTS && leg.knots <= maxShare * usualKnots && isAtSea(leg);
    const passages = runsOf(legs, isSlowAtSea, minHours * HOUR)
      .filter(speedsUpAfter)
      .map((run) => observedOver(run, Math.sqrt(minutesOf(run) / 60 / minHours), `Made ${against(run)}`));

    const isStopped = (leg: Leg): boolean =>
      leg.knots < STOPPED_KNOTS && !STOPPED_ON_PURPOSE.includes(segment.nav_status[leg.to]) && isAtSea(leg);
    const stops = runsOf(shortLegs, isStopped, stopMinutes * MINUTE)
      .filter((run) => wasSailing(run, usualKnots / 2))
      .map((run): Observation => {
        const seen = {
          ...observedOver(run, 1, `Stopped for ${describeDuration(minutesOf(run) * MINUTE)} in open sea`),
          title: 'Stopped in open sea',
          baseScore: 3.2,
        };
        const before = slow.find(
          (each) => minutesOf(each) >= 45 && Math.abs(each[each.length - 1].end - seen.start) <= 20 * MINUTE,
        );
        if (!before || Math.abs(before[0].knots - middleOf(before).knots) > 1) return seen;
        return {
          ...seen,
          start: before[0].start,
          title: 'Slow, then stopped in open sea: possible anchor drag',
          baseScore: DRAG_SCORE,
          reason: `${seen.reason}, after making ${against(before)}`,
        };
      });
    return [...overCables, ...passages, ...stops];
  },
  hindsightSeconds: HOUR,
  explains: ODD_MOVEMENT,
  routines: () => {
    const waiting = commonHere(5, WAITING_AREA_DEGREES);
    // A possible anchor drag matters whatever others do nearby.
    return [{ ...waiting, groupsOf: (episode) => (episode.score >= DRAG_SCORE ? [] : waiting.groupsOf(episode)) }];
  },
});
