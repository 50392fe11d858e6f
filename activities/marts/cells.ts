/** Sums up a vessel's day in each cell: the tables `motion` and `vessel_cells`. */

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
/** A place for each tenth of a knot that a clean speed can have, and one for none. */
const SPEEDS = 702;

/** A vessel's stay in a cell with one status and draught. */
interface Stay {
  row: number;
  column: number;
  said: StaticData;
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
  add(heard: VesselReports, motion: Motion, first: number, end: number): void {
    for (const stay of staysOf(heard, first, end, ({ nav_status, draught_m }) => `${nav_status}/${draught_m}`))
      this.addMotion(heard, motion, stay);
    for (const stay of staysOf(heard, first, end, ({ destination }) => destination)) this.addVisit(heard, motion, stay);
  }

  /** Returns the rows of `motion`. */
  close(): number {
    this.visits.close();
    return this.motion.close();
  }

  private addMotion(
    { mmsi, reports: { heading } }: VesselReports,
    { sog, cog }: Motion,
    { row, column, said, reports }: Stay,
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
    const vessel = motion.placeOf(mmsi);
    for (let speed = slowest; speed <= fastest; speed++) {
      const at = speed * SUMS;
      if (sums[at] === 0) continue;
      motion
        .add(this.day)
        .add(vessel)
        .add(row)
        .add(column)
        .add(said.nav_status ?? Number.NaN)
        .add(said.draught_m ?? Number.NaN);
      motion.add(speed === SPEEDS - 1 ? Number.NaN : speed / 10).add(sums[at]);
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
    { row, column, said, reports }: Stay,
  ): void {
    let speeds = 0;
    let sum = 0;
    for (const report of reports) {
      if (Number.isNaN(sog[report])) continue;
      speeds++;
      sum += roundAway(sog[report] * 1000, 1);
    }
    const last = reports[reports.length - 1];
    this.visits.add(this.day).addLabel(mmsi).add(row).add(column).addLabel(said.destination);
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
  keyOf: (said: StaticData) => unknown,
): Stay[] {
  const stays = new Map<number, Stay>();
  const kinds = new Map<unknown, number>();
  let stay: Stay | undefined;
  for (let at = first, kind = 0; at < end; at++) {
    const row = Math.floor(lat[at] / CELL_DEGREES);
    const column = Math.floor(lon[at] / CELL_DEGREES);
    const isNewlySaid = !stay || staticIndex[at] !== staticIndex[at - 1];
    if (!stay || isNewlySaid || row !== stay.row || column !== stay.column) {
      const said = staticRows[staticIndex[at]];
      if (isNewlySaid) {
        kind = kinds.get(keyOf(said)) ?? kinds.size;
        kinds.set(keyOf(said), kind);
      }
      const key = (kind * 2000 + row) * 4000 + column;
      stay = stays.get(key) ?? { row, column, said, reports: [] };
      stays.set(key, stay);
    }
    stay.reports.push(at);
  }
  return [...stays.values()];
}
