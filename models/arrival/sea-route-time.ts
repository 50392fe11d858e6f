/** The time along a sea route, where no past voyage shows the way. `npm run bench:logbook -- long-voyages` fits these figures to real ocean voyages. */

import { mayBeShip } from '../../ais/vessel.js';
import { cruiseKnotsOf, type Situation } from '../../ais/voyages/situation.js';

/** Over days, fast and slow ships alike come nearer to this pace. Half of that effect shows on a voyage of so many hours. */
const OCEAN_PACE = { knots: 12, halfHours: 24 };
/** Hardly any ship in the fit was faster. One that is, is taken to lose no greater share of her speed. */
const MAX_FITTED_KNOTS = 15;

/** The coefficients of `paceInputs`, and of `boundInputsOf` for each end of the 80% interval. */
export const SEA_ROUTE_FIT = {
  hours: [1.07, 0.48],
  low: [0.92, -0.18],
  high: [1.06, 1.96],
};

/** The hours at her own cruising speed, and how many more they would be at the pace of the ocean. */
export function paceInputs(now: Situation, miles: number): number[] {
  const own = miles / cruiseKnotsOf(now);
  const keepsTimetable = now.vesselClass === 'passenger' || now.vesselClass === 'high-speed craft';
  if (keepsTimetable || !mayBeShip({ ...now, key: now.vesselKey })) return [own, 0];
  const longerBy = Math.min(cruiseKnotsOf(now), MAX_FITTED_KNOTS) / OCEAN_PACE.knots - 1;
  return [own, (longerBy * own ** 2) / (own + OCEAN_PACE.halfHours)];
}

/** Some delays last the whole voyage, and others average out. */
export const boundInputsOf = (hours: number): number[] => [hours, Math.sqrt(hours)];
