/** Reports as a live feed brings them: named like the raw table's columns, and not yet cleaned. */

import { MINUTE } from './calendar.js';

export const FEED_NUMBERS = ['lat', 'lon', 'sog', 'cog', 'heading', 'length_m', 'width_m', 'draught_m'] as const;
export const FEED_TEXTS = [
  'vessel_name',
  'imo',
  'call_sign',
  'vessel_type',
  'nav_status',
  'cargo',
  'transceiver',
  'destination',
] as const;

/** Times are seconds since 1970. */
export type FeedReport = { mmsi: string; time: number; eta?: number } & Partial<
  Record<(typeof FEED_NUMBERS)[number], number> & Record<(typeof FEED_TEXTS)[number], string | number>
>;

export interface FeedReject {
  reason: string;
  text: string;
}

export interface FeedBatch {
  reports: FeedReport[];
  rejects: FeedReject[];
}

/** A report from further in the future than this comes from a wrong clock, and says nothing of where a feed is. */
export const CLOCK_SLACK_SECONDS = 10 * MINUTE;
