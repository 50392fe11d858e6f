/**
 * No list has the world's berths, and the status that crews set is often stale. But a moored ship lies still and an
 * anchored one swings, so a few long stays show what a spot is. Short stays are then judged by the spot.
 */

import { HOUR, MINUTE } from '../calendar.js';
import { METRES_PER_DEGREE, type Position, RADIANS } from '../geodesy.js';
import type { LogEntry } from './logbook.js';

/** A vessel that stops for less has only paused, unless it is at a known berth, as a ferry is. */
const MIN_BERTH_SECONDS = 10 * MINUTE;
/** Wind and tide need this long to swing a ship. */
const MIN_SWING_SECONDS = 1.5 * HOUR;
const STILL_METRES = 10;
const SWINGING_METRES = 25;
/** The coastlines lack most piers, and an antenna is a beam away from the fenders. */
const QUAY_METRES = 200;
const ALONGSIDE_METRES = 80;
/** The longest jetties. Further out, a still ship is at a platform or holding her position. */
const MAX_JETTY_METRES = 2500;
const SPOT_METRES = 120;

function spotOf({ lat, lon }: Position, north = 0): number {
  const row = Math.floor((lat * METRES_PER_DEGREE) / SPOT_METRES) + north;
  const eastScale = Math.cos(((row * SPOT_METRES) / METRES_PER_DEGREE) * RADIANS);
  return row * 1e6 + Math.floor((lon * METRES_PER_DEGREE * eastScale) / SPOT_METRES);
}

/** 1 if the stay suggests a berth, -1 an anchorage, and 0 neither. */
function evidenceOf({ start, end, swingMetres, status }: LogEntry): number {
  if (end - start < MIN_SWING_SECONDS) return status;
  // In a river, an anchored ship is held still by the stream.
  if (swingMetres <= STILL_METRES) return status || 1;
  return swingMetres >= SWINGING_METRES ? -1 : status;
}

export class Berths {
  private readonly votes = new Map<number, number>();
  private readonly shores = new Map<number, number>();

  /** `metresFromQuay` is negative inland, which rivers and docks count as. */
  constructor(private readonly metresFromQuay: (place: Position) => number) {}

  /** Each vessel has one vote on a spot, however often it lies there. */
  learn(restsOfVessel: LogEntry[]): void {
    const own = new Map<number, number>();
    for (const rest of restsOfVessel) {
      const spot = spotOf(rest);
      own.set(spot, (own.get(spot) ?? 0) + evidenceOf(rest));
    }
    for (const [spot, sum] of own) this.votes.set(spot, (this.votes.get(spot) ?? 0) + Math.sign(sum));
  }

  isBerth(rest: LogEntry): boolean {
    if (rest.end - rest.start < MIN_BERTH_SECONDS && !this.isWellKnown(rest)) return false;
    const shore = this.shoreMetres(rest);
    if (shore > MAX_JETTY_METRES) return false;

    // Tugs shuffle about at a quay, which must not make it an anchorage. Inland, the chart cannot tell quay from river.
    if (Math.abs(shore) <= ALONGSIDE_METRES && rest.status >= 0) return true;
    return this.votesAround(rest) + (shore <= QUAY_METRES ? 0.75 : 0) + evidenceOf(rest) / 2 > 0;
  }

  /** Whether vessels have shown it to be a berth, and not only the chart. */
  isWellKnown(place: Position): boolean {
    return this.votesAround(place) > 0;
  }

  private votesAround(place: Position): number {
    let sum = 0;
    for (let north = -1; north <= 1; north++) {
      const spot = spotOf(place, north);
      for (let east = -1; east <= 1; east++) sum += this.votes.get(spot + east) ?? 0;
    }
    return sum;
  }

  /** From the middle of a small square, so that the answer does not depend on which stay asked first. */
  private shoreMetres({ lat, lon }: Position): number {
    const row = Math.round(lat * 2000);
    const column = Math.round(lon * 2000);
    const key = row * 1e6 + column;
    if (!this.shores.has(key)) this.shores.set(key, this.metresFromQuay({ lat: row / 2000, lon: column / 2000 }));
    return this.shores.get(key) as number;
  }
}
