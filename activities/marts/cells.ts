/** Summarises a vessel's day in each grid cell: its reports by speed in the table `motion`, and its totals in `vessel_cells`. */

import { DAY } from '../../ais/calendar.js';
import { CELL_DEGREES, cosineOf, sineOf } from '../../ais/geodesy.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { roundAway } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';
import type { StaticData, VesselReports } from '../tracks/pass.js';
import type { Motion } from './motion.js';

/** Directions are summed as whole numbers, since a sum of doubles depends on the order of its terms. */
const SCALE = 1e9;

/** The count of reports, then for heading and course: how many, and the sums of their sines and cosines. */
const SUMS = 7;
/** One bin for each tenth of a knot that a valid speed can have, and the last for a missing speed. */
const SPEEDS = 702;

/** A vessel's reports in one cell that have the same status and draught, or the same destination. */
interface Stay {
  row: number;
  column: number;
  staticRow: StaticData;
  reports: number[];
}

export class Cells {
  private readonly motion: ColumnFile;
  private readonly visits: ColumnFile;
  private readonly sums = new Float64Array(SPEEDS * SUMS);
  private readonly day: number;

  constructor(folder: string, dayStart: number) {
    this.motion = new ColumnFile('motion', outputPath(folder, 'motion'));
    this.visits = new ColumnFile('vessel_cells', outputPath(folder, 'vessel_cells'));
    this.day = dayStart / DAY;
  }

  /** Of its reports from `first` up to `end`. */
  add(vesselReports: VesselReports, motion: Motion, first: number, end: number): void {
    const byStatusAndDraught = staysOf(
      vesselReports,
      first,
      end,
      ({ nav_status, draught_m }) => `${nav_status}/${draught_m}`,
    );
    for (const stay of byStatusAndDraught) this.addMotion(vesselReports, motion, stay);
    const byDestination = staysOf(vesselReports, first, end, ({ destination }) => destination);
    for (const stay of byDestination) this.addVisit(vesselReports, motion, stay);
  }

  /** Returns the rows of `motion`. */
  close(): number {
    this.visits.close();
    return this.motion.close();
  }

  private addMotion(
    { mmsi, reports: { heading } }: VesselReports,
    { sog, cog }: Motion,
    { row, column, staticRow, reports }: Stay,
  ): void {
    const { sums, motion } = this;
    let slowest = SPEEDS;
    let fastest = 0;
    for (const report of reports) {
      const speed = Number.isNaN(sog[report]) ? SPEEDS - 1 : Math.round(sog[report] * 10);
      if (speed < slowest) slowest = speed;
      if (speed > fastest) fastest = speed;
      sums[speed * SUMS]++;
      addDirection(sums, speed * SUMS + 1, heading[report]);
      addDirection(sums, speed * SUMS + 4, cog[report]);
    }
    const vessel = motion.codeOf(mmsi);
    for (let speed = slowest; speed <= fastest; speed++) {
      const at = speed * SUMS;
      if (sums[at] === 0) continue;
      motion
        .add(this.day)
        .add(vessel)
        .add(row)
        .add(column)
        .add(staticRow.nav_status ?? Number.NaN)
        .add(staticRow.draught_m ?? Number.NaN);
      motion.add(speed === SPEEDS - 1 ? Number.NaN : speed / 10).add(sums[at]);
      // Heading, and then course. Where there is none, the sums are null.
      for (let part = at + 1; part < at + SUMS; part += 3) {
        const scale = sums[part] > 0 ? SCALE : Number.NaN;
        motion
          .add(sums[part])
          .add(sums[part + 1] / scale)
          .add(sums[part + 2] / scale);
      }
      for (let part = at; part < at + SUMS; part++) sums[part] = 0;
    }
  }

  private addVisit(
    { mmsi, reports: { time, lat, lon } }: VesselReports,
    { sog, cog }: Motion,
    { row, column, staticRow, reports }: Stay,
  ): void {
    let speeds = 0;
    let sum = 0;
    for (const report of reports) {
      if (Number.isNaN(sog[report])) continue;
      speeds++;
      sum += roundAway(sog[report] * 1000, 1);
    }
    const last = reports[reports.length - 1];
    this.visits.add(this.day).addValue(mmsi).add(row).add(column).addValue(staticRow.destination);
    this.visits.addAll([
      reports.length,
      speeds,
      speeds > 0 ? sum / 1000 : Number.NaN,
      time[last],
      lat[last],
      lon[last],
      sog[last],
      cog[last],
    ]);
  }
}

function addDirection(sums: Float64Array, at: number, degrees: number): void {
  if (Number.isNaN(degrees)) return;
  sums[at]++;
  sums[at + 1] += Math.round(sineOf(degrees) * SCALE);
  sums[at + 2] += Math.round(cosineOf(degrees) * SCALE);
}

/** The reports, grouped by their cell and by what `keyOf` makes of their static row. */
function staysOf(
  { reports: { lat, lon }, staticIndex, staticRows }: VesselReports,
  first: number,
  end: number,
  keyOf: (staticRow: StaticData) => unknown,
): Stay[] {
  const stays = new Map<number, Stay>();
  const kinds = new Map<unknown, number>();
  let stay: Stay | undefined;
  let kind = 0;
  for (let at = first; at < end; at++) {
    const row = Math.floor(lat[at] / CELL_DEGREES);
    const column = Math.floor(lon[at] / CELL_DEGREES);
    const isNewStaticRow = !stay || staticIndex[at] !== staticIndex[at - 1];
    if (!stay || isNewStaticRow || row !== stay.row || column !== stay.column) {
      const staticRow = staticRows[staticIndex[at]];
      if (isNewStaticRow) {
        kind = kinds.get(keyOf(staticRow)) ?? kinds.size;
        kinds.set(keyOf(staticRow), kind);
      }
      const key = (kind * 2000 + row) * 4000 + column;
      stay = stays.get(key) ?? { row, column, staticRow, reports: [] };
      stays.set(key, stay);
    }
    stay.reports.push(at);
  }
  return [...stays.values()];
}
