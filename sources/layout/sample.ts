/** A file's first rows, and what their positions show of how the vessels moved. */

import { HOUR, MINUTE } from '../../ais/calendar.js';
import { courseDegrees, METRES_PER_NM, metresBetween, type Position } from '../../ais/geodesy.js';
import { nearestPort, type Port } from '../../ais/ports/port.js';
import { isUsablePosition } from '../../ais/readings.js';
import { groupBy } from '../../util/collections.js';
import { median } from '../../util/statistics.js';

export interface SampleRow extends Record<'lat' | 'lon' | 'sog' | 'cog' | 'heading' | 'draught_m', number | null> {
  mmsi: string | null;
  seconds: number;
}

/** From one report of a vessel under way to a later one. */
export interface Move {
  knots: number;
  course: number;
  /** The earlier report. */
  reported: SampleRow;
}

const MIN_SECONDS = 20;
const MAX_SECONDS = 30 * MINUTE;
const MIN_KNOTS = 2;
const MAX_KNOTS = 50;
const PROBES = 15;

export type Placing = (row: Position) => Position;

/** Those that are neither missing nor "not available", as `place` reads them. */
export function placed(rows: SampleRow[], place?: Placing): (SampleRow & Position)[] {
  const given = rows.filter(
    (row): row is SampleRow & Position => Boolean(row.lat && row.lon) && row.lat !== 91 && row.lon !== 181,
  );
  if (!place) return given;
  return given.map((row) => {
    const { lat, lon } = place(row);
    return { ...row, lat, lon };
  });
}

export function movesOf(rows: (SampleRow & Position)[]): Move[] {
  const usable = rows.filter(({ lat, lon }) => isUsablePosition(lat, lon)).sort((a, b) => a.seconds - b.seconds);
  const moves: Move[] = [];
  for (const [first, ...others] of groupBy(usable, ({ mmsi }) => mmsi).values()) {
    let from = first;
    for (const to of others) {
      const seconds = to.seconds - from.seconds;
      if (seconds < MIN_SECONDS) continue;
      const knots = metresBetween(from, to) / METRES_PER_NM / (seconds / HOUR);
      if (seconds <= MAX_SECONDS && knots >= MIN_KNOTS && knots <= MAX_KNOTS)
        moves.push({ knots, course: courseDegrees(from.lat, from.lon, to.lat, to.lon), reported: from });
      from = to;
    }
  }
  return moves;
}

export const probesOf = <Item>(all: Item[]): Item[] =>
  all.filter((_, index) => index % Math.ceil(all.length / PROBES) === 0);

export const typicalMetresToPort = (positions: Position[], ports: Port[]): number =>
  median(probesOf(positions).map((probe) => metresBetween(probe, nearestPort(ports, probe))));
