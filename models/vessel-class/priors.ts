/** What each class of vessel is like in any sea. This serves where no vessel of the class has declared her type. */

import { clamp, sumOf } from '../../util/statistics.js';
import type { Features } from './habits.js';

export const SHIP_CLASSES = ['merchant', 'fishing', 'passenger', 'work', 'leisure'] as const;
export type ShipClass = (typeof SHIP_CLASSES)[number];

/** The usual value of each feature, and how far it ordinarily varies. */
type Portrait = Partial<Record<keyof Features, [usual: number, spread: number]>>;

/** A class may have several ways of life, each with its `share` of the class's vessels. */
// biome-ignore format: a table
const PORTRAITS: Record<ShipClass, { share: number; portrait: Portrait }[]> = {
  merchant: [
    // At sea, and on her way through a canal or up a river.
    { share: 0.75, portrait: { topKnots: [15, 3.5],   slowOffshore: [0, 0.1],     inshore: [0.05, 0.2], straight: [1, 0.15],   atNight: [0.35, 0.35], endsInZeros: [0.7, 0.6] } },
    { share: 0.25, portrait: { topKnots: [12.5, 2.5], slowOffshore: [0.03, 0.1],  inshore: [0.6, 0.2],  straight: [1, 0.08],   atNight: [0.15, 0.2],  endsInZeros: [0.5, 0.6] } },
  ],
  fishing:   [{ share: 1, portrait: { topKnots: [8.5, 2],    slowOffshore: [0.4, 0.3],  inshore: [0.1, 0.2],  straight: [0.7, 0.3],  atNight: [0.2, 0.3],  endsInZeros: [0.2, 0.5] } }],
  passenger: [{ share: 1, portrait: { topKnots: [20, 7],     slowOffshore: [0, 0.1],    inshore: [0.6, 0.35], straight: [0.4, 0.35], atNight: [0.1, 0.25], endsInZeros: [0.2, 0.5] } }],
  work:      [{ share: 1, portrait: { topKnots: [10.5, 2.5], slowOffshore: [0.05, 0.1], inshore: [0.5, 0.4],  straight: [0.7, 0.35], atNight: [0.3, 0.25], endsInZeros: [0.1, 0.4] } }],
  leisure:   [{ share: 1, portrait: { topKnots: [12, 8],     slowOffshore: [0.05, 0.2], inshore: [0.5, 0.4],  straight: [0.7, 0.35], atNight: [0, 0.12],   endsInZeros: [0.1, 0.4] } }],
};

/** Keeps one odd feature from ruling a class out. */
const MIN_LIKELIHOOD = 0.01;
/** A status that a crew has set all the time multiplies the odds by this. */
const STATUS_ODDS = 30;
/** Few but merchant ships range far, however slow they are or long they drift. The odds grow between these two ranges. */
const VOYAGE = { fromMetres: 150_000, toMetres: 400_000, odds: 1000 };

/** After so many hours under way, her habits count for half. A ship that is seen only to shift her anchor looks like any slow boat. */
const HALF_TRUST_HOURS = 3;

/** With the features taken as independent (naive Bayes). */
function likelihoodOf(features: Features, portrait: Portrait): number {
  let likelihood = 1;
  for (const [feature, [usual, spread]] of Object.entries(portrait)) {
    const deviations = (features[feature as keyof Features] - usual) / spread;
    likelihood *= (MIN_LIKELIHOOD + Math.exp(-(deviations ** 2) / 2)) / spread;
  }
  return likelihood;
}

/** The probability of each of SHIP_CLASSES. */
export function priorOf(features: Features): number[] {
  const byStatus: Partial<Record<ShipClass, number>> = { fishing: features.saysFishing, leisure: features.saysSailing };
  const voyaging = clamp((features.rangeMetres - VOYAGE.fromMetres) / (VOYAGE.toMetres - VOYAGE.fromMetres), 0, 1);
  const trust = features.hoursMoving / (features.hoursMoving + HALF_TRUST_HOURS);
  const odds = SHIP_CLASSES.map((name) => {
    const likelihood = sumOf(PORTRAITS[name].map(({ share, portrait }) => share * likelihoodOf(features, portrait)));
    const byRange = name === 'merchant' ? VOYAGE.odds ** voyaging : 1;
    return byRange * STATUS_ODDS ** (byStatus[name] ?? 0) * likelihood ** trust;
  });
  return odds.map((each) => each / sumOf(odds));
}
