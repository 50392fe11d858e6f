/** A retired model cannot score a day again, so the day keeps what that model stored until other models can score it. */

import type { Day } from '../../ais/calendar.js';
import type { Catalogue, Partition } from '../../store/postgres/catalogue.js';
import { retiredVersions, type SeaVersions } from '../../store/postgres/models.js';
import { type Counts, sumOf } from '../../util/statistics.js';

/** Of a day's tracks. A few stray ones in another sea may never be enough to train on, and must not hold the day back. */
const MIN_SHARE_WITH_MODEL = 0.95;

const HISTOGRAM_PREFIX = 'histogram/';

/** Among the counts of a day's scores, each model that was used has a histogram of its features. */
export const histogramName = (version: string): string => `${HISTOGRAM_PREFIX}${version}`;

export const versionsThatScored = ({ counts }: Partition): string[] =>
  Object.keys(counts)
    .filter((name) => name.startsWith(HISTOGRAM_PREFIX))
    .map((name) => name.slice(HISTOGRAM_PREFIX.length));

/** Those of these partitions of the stage `scores` that a retired model made. */
export async function scoredByRetired(catalogue: Catalogue, days: Partition[]): Promise<Partition[]> {
  const retired = await catalogue.remember('retired models', retiredVersions);
  return days.filter((day) => versionsThatScored(day).some((version) => retired.includes(version)));
}

/** `versions` are those that would score the day now. */
export async function awaitsSuccessor(day: Day, catalogue: Catalogue, versions: SeaVersions): Promise<boolean> {
  const stored = await scoredByRetired(catalogue, await catalogue.onDays('scores', [day]));
  if (stored.length === 0) return false;
  const [atlas] = await catalogue.onDays('atlas', [day]);
  if (!atlas) return true;
  const tracksBySea = atlas.counts.seas as Counts;
  const withModel = sumOf(Object.keys(versions).map((sea) => tracksBySea[sea] ?? 0));
  return withModel < MIN_SHARE_WITH_MODEL * sumOf(Object.values(tracksBySea));
}
