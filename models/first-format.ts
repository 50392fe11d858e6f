/** A model of format 1 carries a sample of the usual traffic, and judges short windows against it. It goes on doing so. */

import type { Period } from '../ais/calendar.js';
import { VESSEL_CLASSES, type VesselClass } from '../ais/codes.js';
import { wrapDegrees } from '../ais/geodesy.js';
import { UNDER_WAY_KNOTS } from '../ais/legs.js';
import { type SpeedRange, speedExcess } from '../ais/usual-traffic.js';
import type { Vessel } from '../ais/vessel.js';
import { FEATURES, surprise, type Window } from '../ais/windows.js';

/** About 550 m, 2.8 km and 14 km. */
const CELL_DEGREES = [0.005, 0.025, 0.125];
const OCTANTS = 8;
/** A cell's counts: passes in each octant, then these. */
const PASSES = 8;
const STOPS = 9;
const CELL_WIDTH = 11;
const MIN_NEARBY_PASSES = 30;
const [SPEED_HERE, OFF_ROUTE, STOP_HERE] = (['speed_here', 'off_route', 'stop_here'] as const).map((name) =>
  FEATURES.indexOf(name),
);

/** Flat, to keep the JSON small: each cell's key is followed by its counts, each speed key by low and high. */
export interface Baseline extends Period {
  cells: number[];
  speeds: number[];
}

const ROW = 2 ** 17;
const cellKey = (level: number, lat: number, lon: number): number =>
  (level * ROW + Math.floor((lat + 90) / CELL_DEGREES[level])) * ROW +
  Math.floor((wrapDegrees(lon) + 180) / CELL_DEGREES[level]);
const AROUND = [0, -1, 1, -ROW, ROW, -ROW - 1, -ROW + 1, ROW - 1, ROW + 1];
const octantOf = (course: number): number => Math.floor(course / 45 + 0.5) % OCTANTS;
const speedKey = (cell: number, octant: number, vesselClass: VesselClass): number =>
  (cell * OCTANTS + octant) * 16 + VESSEL_CLASSES.indexOf(vesselClass);

export class BaselineTraffic {
  /** From a cell's key to where its counts start. */
  private readonly cells = new Map<number, number>();
  private readonly ranges = new Map<number, SpeedRange>();

  /** A vessel at rest asks the same all day. */
  private lastStop = { finest: -1, next: -1, own: 0, passes: 0 };

  constructor(private readonly baseline: Baseline) {
    const { cells, speeds } = baseline;
    for (let at = 0; at < cells.length; at += CELL_WIDTH + 1) this.cells.set(cells[at], at + 1);
    for (let at = 0; at < speeds.length; at += 3)
      this.ranges.set(speeds[at], { low: speeds[at + 1], high: speeds[at + 2] });
  }

  private speeds(lat: number, lon: number, course: number, vesselClass: VesselClass): SpeedRange | undefined {
    for (let level = 0; level < CELL_DEGREES.length; level++) {
      const cell = cellKey(level, lat, lon);
      const range = this.ranges.get(speedKey(cell, octantOf(course), vesselClass));
      // Where vessels stop they also slow down, which a larger cell's range knows nothing of.
      if (range || this.count(cell, STOPS) > 1) return range;
    }
    return undefined;
  }

  private passesElsewhere(lat: number, lon: number, course: number, time: number): number {
    const own = this.own(time);
    const octant = octantOf(course);
    let passes = 0;
    for (let level = 0; level < CELL_DEGREES.length - 1; level++) {
      const nearby = this.count(cellKey(level + 1, lat, lon), PASSES);
      if (nearby < MIN_NEARBY_PASSES) continue;
      const cell = cellKey(level, lat, lon);
      const thisWay = (at: number): number =>
        this.count(at, octant) +
        this.count(at, (octant + 1) % OCTANTS) +
        this.count(at, (octant + OCTANTS - 1) % OCTANTS);
      if (!AROUND.some((offset) => thisWay(cell + offset) > own)) passes = Math.max(passes, nearby);
    }
    return passes;
  }

  private passesWithoutStopping(lat: number, lon: number, time: number): number {
    const own = this.own(time);
    const finest = cellKey(0, lat, lon);
    const next = cellKey(1, lat, lon);
    const last = this.lastStop;
    if (finest === last.finest && next === last.next && own === last.own) return last.passes;
    let passes = 0;
    for (let level = 0; level < CELL_DEGREES.length - 1; level++) {
      const cell = cellKey(level, lat, lon);
      if (!AROUND.some((offset) => this.count(cell + offset, STOPS) > own))
        passes = Math.max(passes, this.count(cell, PASSES) - own);
    }
    this.lastStop = { finest, next, own, passes };
    return passes;
  }

  describe(window: Window, vessel: Vessel): void {
    const { legs, features } = window;
    const { lat, lon, course, start } = legs[1].leg;
    const slowest = Math.min(legs[0].leg.knots, legs[1].leg.knots, legs[2].leg.knots);
    const fastest = Math.max(legs[0].leg.knots, legs[1].leg.knots, legs[2].leg.knots);
    if (slowest >= UNDER_WAY_KNOTS) {
      const range = this.speeds(lat, lon, course, vessel.vesselClass);
      // All three legs must be outside: one alone may be a ferry leaving its slip.
      if (range) features[SPEED_HERE] = surprise(speedExcess(Math.min(fastest, Math.max(slowest, range.low)), range));
      window.usualSpeeds = range;
      window.nearbyPasses = this.passesElsewhere(lat, lon, course, start);
      features[OFF_ROUTE] = Math.log1p(window.nearbyPasses / 100);
    } else if (fastest < UNDER_WAY_KNOTS) {
      window.nearbyPasses = this.passesWithoutStopping(lat, lon, start);
      features[STOP_HERE] = Math.log1p(window.nearbyPasses / 20);
    }
  }

  /** Within the training period, one of whatever was counted is the vessel itself. */
  private own(time: number): number {
    return time >= this.baseline.start && time < this.baseline.end ? 1 : 0;
  }

  private count(cell: number, field: number): number {
    const at = this.cells.get(cell);
    return at === undefined ? 0 : this.baseline.cells[at + field];
  }
}
