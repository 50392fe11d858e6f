import { MINUTE } from '../../ais/calendar.js';
import { STATUS } from '../../ais/codes.js';
import { netMetres, runsOf } from '../../ais/legs.js';
import { MAX_PORT_METRES } from '../../ais/place-index.js';
import { setting } from '../../ais/setting.js';
import { mayBeShip } from '../../ais/vessel.js';
import { defineKind, type Observation, type SegmentContext } from '../kind.js';
import { lastOf, legsBefore, type SailedLeg } from '../legs.js';

/** She was on her way if she made this speed and distance within this time before. One that means to moor or anchor slows down sooner. */
const ON_HER_WAY = { knots: 5, metres: 1500, seconds: 30 * MINUTE };
/** Her crew has told others that she lies there. */
const ON_PURPOSE = [STATUS.anchored, STATUS.moored];
const USUAL_IF_DECLARED = 0.6;

/** The title and the words for the place, if it is one that vessels pass through. */
function laneAt(
  { usual }: SegmentContext,
  leg: SailedLeg,
  minPasses: number,
): { title?: string; where: string } | undefined {
  if (leg.waters === 'channel') return { title: 'Stopped in a channel', where: 'in a canal or river' };
  if (leg.waters === 'berth' || leg.waters === 'anchorage') return undefined;
  const passes = usual.vesselsThrough(leg);
  return passes >= minPasses ? { where: `where ${passes} others passed through` } : undefined;
}

/** Ships do not stop where everyone else passes through, unless something is wrong. Positions ten minutes apart are enough to show it. */
export const stopInLane = defineKind({
  kind: 'stop_in_lane',
  title: 'Stopped in a lane',
  firesWhen:
    'A ship on her way stops in a canal or river, or where many others passed, away from berths and anchorages.',
  gravity: 3.5,
  topic: 'movement',
  nature: 'obstruction',
  usualIn: { approach: 0.3 },
  isUsualForCraft: true,
  group: 'laneStop',
  thresholds: {
    maxKnots: setting(1, 0.1, 5, 'A vessel has stopped below this speed'),
    minMinutes: setting(15, 1, 120, 'for this long,'),
    minPasses: setting(15, 1, 100_000, 'in a channel or where this many others passed,'),
    fromPortMetres: setting(2500, 0, MAX_PORT_METRES, 'this far from any port'),
  },
  detect(context, { maxKnots, minMinutes, minPasses, fromPortMetres }) {
    const { vessel, segment, legs, places } = context;
    if (!mayBeShip(vessel)) return [];
    return runsOf(legs, ({ knots }) => knots < maxKnots, minMinutes * MINUTE).flatMap((run): Observation[] => {
      const [first] = run;
      const before = legsBefore(legs, first, ON_HER_WAY.seconds);
      const knots = Math.max(0, ...before.map((leg) => leg.knots));
      const wasOnHerWay = knots >= ON_HER_WAY.knots && netMetres(segment, before) >= ON_HER_WAY.metres;
      if (!wasOnHerWay || places.isNearPort(first, fromPortMetres)) return [];
      const lane = laneAt(context, first, minPasses);
      if (!lane) return [];
      const reason = `Stopped from ${knots.toFixed(1)} kn ${lane.where}`;
      const usualHere = run.some(({ status }) => ON_PURPOSE.includes(status)) ? USUAL_IF_DECLARED : 0;
      const { start, lat, lon } = first;

      return [{ start, end: lastOf(run).end, lat, lon, title: lane.title, usualHere, reason }];
    });
  },
});
