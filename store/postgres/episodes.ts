/** Finding the stored episode that a fresh one continues, for anomalies and alerts alike. */

import { and, gte, lte, type SQL } from 'drizzle-orm';
import { EPISODE_GAP_SECONDS } from '../../ais/detection/episodes.js';
import type { alerts, anomalies } from './schema.js';

interface Timed {
  startTime: Date;
  endTime: Date;
}

const GAP_MS = EPISODE_GAP_SECONDS * 1000;

/** The rows whose time is so near that of these episodes, or between them, that they might merge with one. */
export const isNear = (table: typeof anomalies | typeof alerts, episodes: Timed[]): SQL | undefined =>
  and(
    lte(table.startTime, new Date(Math.max(...episodes.map(({ endTime }) => Number(endTime))) + GAP_MS)),
    gte(table.endTime, new Date(Math.min(...episodes.map(({ startTime }) => Number(startTime))) - GAP_MS)),
  );

/** Rows by what they are about, so that a batch of episodes takes one query and not one each. */
export class KnownEpisodes<Row extends Timed> {
  private readonly byAbout = new Map<string, Row[]>();

  constructor(
    rows: Row[],
    private readonly aboutOf: (row: Row) => string,
  ) {
    for (const row of rows) this.add(row);
  }

  add(row: Row): void {
    const about = this.aboutOf(row);
    this.byAbout.set(about, [...(this.byAbout.get(about) ?? []), row]);
  }

  continuedBy(about: string, { startTime, endTime }: Timed): Row | undefined {
    return this.byAbout
      .get(about)
      ?.find(
        (row) => Number(row.startTime) <= Number(endTime) + GAP_MS && Number(row.endTime) >= Number(startTime) - GAP_MS,
      );
  }
}
