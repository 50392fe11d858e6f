/** A file that holds only a part of the hour that clocks repeat cannot tell which round that is. The vessel's whole day can. */

import { dayOf } from '../../ais/calendar.js';
import { smoothestRounds } from '../../ais/round-search.js';
import type { CleanedReports } from './static-rows.js';

/** `rows` are one vessel's. Moves the times of those that are of the first round. */
export function placeDoubtfulTimes({ numbers, staticIndex, staticRows }: CleanedReports, rows: Int32Array): void {
  const doubtOf = (row: number): number => Number(staticRows[staticIndex[row]].doubt_seconds);
  const seconds = rows.reduce((most, row) => Math.max(most, doubtOf(row)), 0);
  if (seconds === 0) return;
  const track = [...rows]
    .map((row) => ({ row, time: numbers.time[row], lat: numbers.lat[row], lon: numbers.lon[row] }))
    .sort((a, b) => a.time - b.time || a.lat - b.lat || a.lon - b.lon);
  const certain = track.filter(({ row }) => doubtOf(row) === 0);
  const known = new Set(certain.map(({ time, lat, lon }) => `${time} ${lat} ${lon}`));

  const open: typeof track = [];
  for (const report of track.filter(({ row }) => doubtOf(row) > 0)) {
    const { row, time, lat, lon } = report;
    // A row cannot leave its day.
    if (dayOf(time - seconds) !== dayOf(time)) continue;
    if (known.has(`${time - seconds} ${lat} ${lon}`)) numbers.time[row] -= seconds;
    else if (!known.has(`${time} ${lat} ${lon}`)) open.push(report);
  }
  if (open.length === 0) return;
  const before = certain.findLast(({ time }) => time < open[0].time - seconds);
  const after = certain.find(({ time }) => time > open[open.length - 1].time);
  const isFirst = smoothestRounds(open, seconds, before, after);
  for (const { row } of open.filter((_, at) => isFirst[at])) numbers.time[row] -= seconds;
}
