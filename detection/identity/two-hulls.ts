/** Whether two MMSIs that send the same particulars are two vessels, and the signal if what they share is an IMO number. */

import { describeDuration, HOUR, type Period } from '../../ais/calendar.js';
import { CELL_DEGREES, describeMetres, METRES_PER_NM, metresBetween, type Position } from '../../ais/geodesy.js';
import { groupBy } from '../../util/collections.js';
import { literal } from '../../util/sql-text.js';
import { median, sumOf } from '../../util/statistics.js';
import type { MonthContext, VesselObservation } from '../kind.js';
import { isOutOfReach, OVERLAP_SECONDS } from './change.js';
import { type Claimant, describeClaimant } from './claimants.js';
import { isShipsBoat } from './claims.js';
import { type Sender, type Succession, successionsOf } from './stretches.js';

const GRAVITY = 4.3;
/** Cells whose middles are this near may touch. */
const SAME_WATERS_METRES = 9 * METRES_PER_NM;
/** A ship's boats, a tug's barge and a spare transponder all stay by her. A number that many send was copied from a manual or a sister. */
const USUAL = { inCompany: 0.9, ofMany: 0.7 };
const MANY_VESSELS = 4;

export interface TwoHulls<Who extends Sender = Claimant> {
  first: Who;
  second: Who;
  /** When both were heard. */
  overlaps: (Period & Position)[];
  /** Where one was heard too far from where the other had just been. */
  leaps: Succession[];
}

const totalSeconds = (periods: Period[]): number => sumOf(periods.map(({ start, end }) => end - start));

function overlapsOf(first: Sender, second: Sender): TwoHulls['overlaps'] {
  const overlaps = first.stretches.flatMap((own) =>
    second.stretches
      .filter((other) => other.from.time < own.to.time && own.from.time < other.to.time)
      .map((other) => {
        const { lat, lon } = own.from.time > other.from.time ? own.from : other.from;
        const start = Math.max(own.from.time, other.from.time, first.start, second.start);
        const end = Math.min(own.to.time, other.to.time, first.end, second.end);
        return { start, end, lat, lon };
      }),
  );
  return overlaps.filter(({ start, end }) => end > start);
}

function isLeap({ last, turn }: Succession): boolean {
  return turn.from.time >= last.time - OVERLAP_SECONDS && isOutOfReach(last, turn.from);
}

/** Undefined if they may be one hull. */
export function twoHullsOf<Who extends Sender>(
  first: Who,
  second: Who,
  heldSeconds: number,
): TwoHulls<Who> | undefined {
  const overlaps = overlapsOf(first, second);
  const leaps = successionsOf([first, second]).filter(isLeap);
  const isAtOnce = totalSeconds(overlaps) >= heldSeconds;
  return isAtOnce || leaps.length > 0 ? { first, second, overlaps: isAtOnce ? overlaps : [], leaps } : undefined;
}

type HourInCell = Position & { mmsi: string; hour: number };

/** By MMSI, the middles of the cells in which each was heard in each hour of the month. */
async function cellsOf({ rows, month }: MonthContext, pairs: TwoHulls[]): Promise<Map<string, HourInCell[]>> {
  const mmsis = pairs.flatMap(({ first, second }) => [first.mmsi, second.mmsi]);
  const cells: HourInCell[] = [];
  const query = `
    SELECT mmsi, epoch(hour) AS hour, (cell_row + 0.5) * ${CELL_DEGREES}::DOUBLE AS lat, (cell_column + 0.5) * ${CELL_DEGREES}::DOUBLE AS lon
    FROM activity WHERE mmsi IN (SELECT unnest([${mmsis.map(literal)}]::VARCHAR[]))
      AND epoch(hour) >= ${month.start} AND epoch(hour) < ${month.end}`;
  for await (const cell of rows<HourInCell>(query)) cells.push(cell);
  return groupBy(cells, ({ mmsi }) => mmsi);
}

/** For each hour in which both were heard, how near they came. */
function hourlyMetres(own: HourInCell[], others: HourInCell[]): number[] {
  const othersByHour = groupBy(others, ({ hour }) => hour);
  const nearest = [...groupBy(own, ({ hour }) => hour)].map(([hour, cells]) => {
    const distances = cells.flatMap((cell) =>
      (othersByHour.get(hour) ?? []).map((other) => metresBetween(cell, other)),
    );
    return Math.min(...distances);
  });
  return nearest.filter(Number.isFinite);
}

/** What a month saw of two hulls. */
type Evidence = Period & Position & { words: string; isInCompany: boolean };

function heardAtOnce({ overlaps }: TwoHulls, month: Period, hourly: number[]): Evidence | undefined {
  const inMonth = overlaps
    .filter(({ start }) => start < month.end)
    .map((overlap) => ({ ...overlap, end: Math.min(overlap.end, month.end) }));
  if (inMonth.length === 0 || hourly.length === 0) return undefined;
  // A stretch at a berth goes on through an hour or two in which she was not heard.
  const seconds = Math.min(totalSeconds(inMonth), hourly.length * HOUR);
  const metres = median(hourly);
  const isInCompany = metres <= SAME_WATERS_METRES;
  const apart = isInCompany ? 'in the same waters' : `about ${Math.round(metres / METRES_PER_NM)} nm apart`;
  const words = `at once for ${describeDuration(seconds)}, ${apart}`;
  return { ...inMonth[0], end: inMonth[inMonth.length - 1].end, words, isInCompany };
}

function heardInTurns({ leaps }: TwoHulls, month: Period): Evidence | undefined {
  const leap = leaps.find(({ last }) => last.time < month.end);
  if (!leap) return undefined;
  const { last, turn } = leap;
  const seconds = Math.abs(turn.from.time - last.time);
  const words = `${describeMetres(metresBetween(last, turn.from))} apart within ${describeDuration(seconds)}`;
  const end = Math.max(last.time, turn.from.time, Math.min(turn.to.time, month.end));
  return { start: last.time, end, lat: last.lat, lon: last.lon, words, isInCompany: false };
}

/** One for each pair that shares an IMO number. */
export async function* twoHullSignals(context: MonthContext, all: TwoHulls[]): AsyncGenerator<VesselObservation> {
  const pairs = all.filter(({ first }) => first.particular === 'IMO number');
  if (pairs.length === 0) return;
  const cells = await cellsOf(context, pairs);
  const isBoat = ({ first, second }: TwoHulls): boolean => isShipsBoat(first.mmsi) || isShipsBoat(second.mmsi);

  for (const ofImo of groupBy(pairs, ({ first }) => first.value).values()) {
    const isOfMany = ofImo.filter((pair) => !isBoat(pair)).length + 1 >= MANY_VESSELS;
    for (const pair of ofImo) {
      const { first, second } = pair;
      const hourly = hourlyMetres(cells.get(first.mmsi) ?? [], cells.get(second.mmsi) ?? []);
      const evidence = heardAtOnce(pair, context.month, hourly) ?? heardInTurns(pair, context.month);
      if (!evidence) continue;
      const { words, isInCompany, ...seen } = evidence;
      const isAttending = isInCompany || isBoat(pair);
      const [mmsi, otherMmsi] = [first.mmsi, second.mmsi].sort();
      yield {
        ...seen,
        mmsi,
        otherMmsi,
        title: isAttending ? 'One IMO number under two MMSIs' : 'One IMO number on two hulls',
        gravity: GRAVITY,
        usualHere: Math.max(isAttending ? USUAL.inCompany : 0, isOfMany ? USUAL.ofMany : 0),
        reason: `${describeClaimant(first)} and ${describeClaimant(second)} both sent IMO ${first.value}, and were heard ${words}`,
      };
    }
  }
}
