/** Two MMSIs with the same particulars are either two vessels, or one that has changed her MMSI. */

import type { MonthContext, VesselObservation } from '../kind.js';
import { type Claimant, claimantsOf } from './claimants.js';
import { newMmsiSignal } from './new-mmsis.js';
import { successionsOf } from './stretches.js';
import { type TwoHulls, twoHullSignals, twoHullsOf } from './two-hulls.js';

/** Sets each claimant that is another vessel than a better heard one apart, paired with that one. */
function sortOut(claimants: Claimant[], heldSeconds: number): { oneHull: Claimant[]; others: TwoHulls[] } {
  const oneHull: Claimant[] = [];
  const others: TwoHulls[] = [];
  for (const claimant of claimants) {
    const [pair] = oneHull.flatMap((known) => twoHullsOf(known, claimant, heldSeconds) ?? []);
    if (pair) others.push(pair);
    else oneHull.push(claimant);
  }
  return { oneHull, others };
}

export async function* sharedParticulars(
  context: MonthContext,
  heldSeconds: number,
): AsyncGenerator<VesselObservation> {
  const groups = (await claimantsOf(context, heldSeconds)).map((claimants) => sortOut(claimants, heldSeconds));
  yield* twoHullSignals(
    context,
    groups.flatMap(({ others }) => others),
  );

  // She may keep several particulars. The surest comes first.
  const found = new Set<string>();
  for (const succession of groups.flatMap(({ oneHull }) => successionsOf(oneHull))) {
    const key = [succession.before.mmsi, succession.after.mmsi, succession.last.time].join();
    const signal = found.has(key) ? undefined : newMmsiSignal(succession, heldSeconds, context.places);
    if (!signal) continue;
    found.add(key);
    yield signal;
  }
}
