/** Cleans a share's numbers where they are, sorts its reports by vessel and time, and drops those that must go. */

import {
  cleanCog,
  cleanHeading,
  cleanLat,
  cleanLon,
  cleanSog,
  POSITION_FAULTS,
  positionFault,
} from '../../ais/readings.js';
import { addCounts, type Counts } from '../../util/statistics.js';
import { rankBy, sortIntoBuckets } from '../../util/typed-arrays.js';
import type { VesselRange } from '../engine/vessel-ranges.js';
import { isCutCopy } from './cut-copies.js';
import { placeDoubtfulTimes } from './doubtful-times.js';
import { CLEANED_FIELDS, type CleanedReports } from './static-rows.js';

export interface Cleaning {
  /** The rows that stay, in order. */
  kept: Int32Array;
  /** Such as static NMEA messages: they are dropped, but still tell of their vessels. */
  positionless: Int32Array;
  drops: Counts;
  nulled: Counts;
}

const LEFT_OUT = -1;

export function cleanReports(reports: CleanedReports, vessels: VesselRange): Cleaning {
  const { numbers, staticIndex, staticRows } = reports;
  const { lat, lon } = numbers;
  const { keys, ranks } = rankBy(staticRows, ({ vessel_key }) => vessel_key ?? 0);
  const isOurs = keys.map((key) => key >= vessels.first && key < vessels.end);
  const buckets = new Int32Array(staticIndex.length).fill(LEFT_OUT);
  const faults = POSITION_FAULTS.map(() => 0);
  const placed = new Float64Array(staticRows.length);
  const positionless = [] as number[];
  let invalid = 0;
  for (let row = 0; row < staticIndex.length; row++) {
    const rank = ranks[staticIndex[row]];
    if (!isOurs[rank]) continue;
    const fault = positionFault(lat[row], lon[row]);
    if (keys[rank] === 0) invalid++;
    else if (fault >= 0) {
      faults[fault]++;
      if (fault === 0) positionless.push(row);
    } else {
      buckets[row] = rank;
      placed[staticIndex[row]]++;
      lat[row] = cleanLat(lat[row]);
      lon[row] = cleanLon(lon[row]);
    }
  }
  const lost = cleanMotion(numbers, buckets);
  const { rows, starts } = sortIntoBuckets(buckets, keys.length);
  const kept = withoutDuplicates(reports, rows, starts);

  const drops = {
    duplicate: rows.length - kept.length,
    'invalid MMSI': invalid,
    ...Object.fromEntries(POSITION_FAULTS.map((name, at) => [name, faults[at]])),
  };
  const lostTexts = CLEANED_FIELDS.map((name, bit) => ({
    [name]: staticRows.reduce((sum, { nulled }, at) => sum + ((nulled >> bit) & 1) * placed[at], 0),
  }));
  return {
    kept,
    positionless: Int32Array.from(positionless),
    drops: nonZero(drops),
    nulled: nonZero(addCounts([lost, ...lostTexts])),
  };
}

const nonZero = (counts: Counts): Counts => Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));

/** Returns how many values of each field became null. */
function cleanMotion({ sog, cog, heading }: CleanedReports['numbers'], buckets: Int32Array): Counts {
  const lost = { sog: 0, cog: 0, heading: 0 };
  for (let row = 0; row < buckets.length; row++) {
    if (buckets[row] === LEFT_OUT) continue;
    const speed = cleanSog(sog[row]);
    const course = cleanCog(cog[row]);
    const bow = cleanHeading(heading[row]);
    if (Number.isNaN(speed) && !Number.isNaN(sog[row])) lost.sog++;
    if (Number.isNaN(course) && !Number.isNaN(cog[row])) lost.cog++;
    if (Number.isNaN(bow) && !Number.isNaN(heading[row])) lost.heading++;
    sog[row] = speed;
    cog[row] = course;
    heading[row] = bow;
  }
  return lost;
}

/** Of a vessel's reports with the same time, one stays. It reuses `rows`. */
function withoutDuplicates(reports: CleanedReports, rows: Int32Array, starts: Int32Array): Int32Array {
  const { time } = reports.numbers;
  const hasDoubts = reports.staticRows.some(({ doubt_seconds }) => doubt_seconds);
  let count = 0;
  for (let vessel = 0; vessel + 1 < starts.length; vessel++) {
    const own = rows.subarray(starts[vessel], starts[vessel + 1]);
    if (hasDoubts) placeDoubtfulTimes(reports, own);
    sortByTime(own, time);
    for (let start = 0, end = 1; start < own.length; start = end++) {
      while (end < own.length && time[own[end]] === time[own[start]]) end++;
      rows[count++] = end - start === 1 ? own[start] : bestOf(reports, own.subarray(start, end));
    }
  }
  return rows.subarray(0, count);
}

function bestOf(reports: CleanedReports, duplicates: Int32Array): number {
  let best = LEFT_OUT;
  for (const row of duplicates) {
    if (isCutCopy(reports, row, duplicates)) continue;
    if (best === LEFT_OUT || isBetter(reports, row, best)) best = row;
  }
  return best;
}

function sortByTime(rows: Int32Array, time: Float64Array): void {
  let sorted = 1;
  while (sorted < rows.length && time[rows[sorted - 1]] <= time[rows[sorted]]) sorted++;
  if (sorted < rows.length) rows.sort((a, b) => time[a] - time[b]);
}

/** The more complete, then the lower by each value in turn, with a missing one last. */
function isBetter({ numbers, staticIndex, staticRows }: CleanedReports, row: number, other: number): boolean {
  const { lat, lon, sog, cog, heading } = numbers;
  const standing = (at: number): number[] => {
    const motion = [sog[at], cog[at], heading[at]];
    const completeness =
      staticRows[staticIndex[at]].completeness + motion.filter((value) => !Number.isNaN(value)).length;
    return [
      -completeness,
      lat[at],
      lon[at],
      ...motion.map((value) => (Number.isNaN(value) ? Number.MAX_VALUE : value)),
      staticRows[staticIndex[at]].rank,
      numbers.ingested_at[at],
    ];
  };
  const own = standing(row);
  const theirs = standing(other);
  const first = own.findIndex((value, at) => value !== theirs[at]);
  return own[first] < theirs[first];
}
