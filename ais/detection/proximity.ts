/**
 * Runs the rules about two vessels. Fixes are taken in order of time, and each is compared with the latest of the
 * vessels around it. Nothing later than a fix is used, so a live feed is checked exactly as history is.
 */

import { KNOT, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../geodesy.js';
import { type Leg, magnitude } from '../legs.js';
import type { Track } from '../track.js';
import type { Detection } from './episodes.js';
import {
  type Fix,
  type PairCheck,
  type PairContext,
  type Rule,
  type RuleSettings,
  thresholdsOf,
  toDetection,
} from './rule.js';
import { RULES } from './rules.js';

/** The latest fix of each vessel, by cell. Cells widen towards the poles, so that they stay as wide as they are high. */
class Grid {
  private readonly cells = new Map<number, Fix[]>();
  private readonly cellOf = new Map<number, Fix[]>();
  private readonly degrees: number;

  constructor(
    reachMetres: number,
    private readonly maxAge: number,
  ) {
    this.degrees = Math.max(0.01, reachMetres / METRES_PER_DEGREE);
  }

  /** Visits the fresh fixes of other vessels that may be within reach, then keeps this one. */
  meet(fix: Fix, visit: (other: Fix) => void): void {
    const row = Math.floor(fix.lat / this.degrees);
    const old = this.cellOf.get(fix.key);
    let own: Fix[] = [];
    if (old) this.sift(old, fix);
    for (let near = row - 1; near <= row + 1; near++) {
      const columns = Math.max(
        3,
        Math.floor((360 * Math.cos((Math.abs(near) + 1) * this.degrees * RADIANS)) / this.degrees),
      );
      const column = Math.floor(((fix.lon + 180) / 360) * columns);
      for (let side = -1; side <= 1; side++) {
        const key = near * 40_000 + ((column + side + columns) % columns);
        const cell = this.cells.get(key);
        if (cell) this.sift(cell, fix, visit);
        if (near !== row || side !== 0) continue;
        if (cell) own = cell;
        else this.cells.set(key, own);
      }
    }
    own.push(fix);
    if (own !== old) this.cellOf.set(fix.key, own);
  }

  /** Drops a cell's stale fixes and the vessel's own, and visits the others. */
  private sift(cell: Fix[], fix: Fix, visit?: (other: Fix) => void): void {
    for (let index = cell.length - 1; index >= 0; index--) {
      const other = cell[index];
      if (other.key === fix.key || fix.time - other.time > this.maxAge) {
        cell[index] = cell[cell.length - 1];
        cell.pop();
      } else if (other.time - fix.time <= this.maxAge) {
        // A feed may bring one vessel's reports well after another's.
        visit?.(other);
      }
    }
  }
}

export class Proximity {
  private readonly checks: { rule: Rule; check: PairCheck; grid: Grid }[];

  constructor(context: PairContext, settings: RuleSettings) {
    this.checks = RULES.flatMap((rule) => {
      const check = rule.detectInPairs?.(context, thresholdsOf(rule, settings));
      return check ? [{ rule, check, grid: new Grid(check.reachMetres, check.maxAgeSeconds) }] : [];
    });
  }

  /** The fix at the end of a leg; undefined if no rule has a use for it, as is so for most. */
  fixAt(key: number, { time, lat, lon, sog, cog, heading }: Track, leg: Leg): Fix | undefined {
    const at = leg.to;
    const knots = Number.isNaN(sog[at]) ? leg.knots : sog[at];
    const angle = RADIANS * (Number.isNaN(cog[at]) ? (Number.isNaN(heading[at]) ? leg.course : heading[at]) : cog[at]);
    const [east, north] = [knots * Math.sin(angle), knots * Math.cos(angle)];
    const fix = { key, time: time[at], lat: lat[at], lon: lon[at], east, north };
    return this.checks.some(({ check }) => check.admits(fix, knots)) ? fix : undefined;
  }

  /** `emit` is given the vessel with the lower key, and a detection whose `otherKey` is the higher. */
  push(fix: Fix, emit: (key: number, detection: Detection) => void): void {
    const { time: end, lat, lon } = fix;
    const [knots, eastScale] = [magnitude(fix.east, fix.north), Math.cos(lat * RADIANS)];
    for (const { rule, check, grid } of this.checks) {
      if (!check.admits(fix, knots)) continue;
      grid.meet(fix, (other) => {
        const since = (end - other.time) * KNOT;
        const east = wrapDegrees(other.lon - lon) * eastScale * METRES_PER_DEGREE + other.east * since;
        const seen = check.compare(fix, other, east, (other.lat - lat) * METRES_PER_DEGREE + other.north * since);
        const otherKey = Math.max(fix.key, other.key);
        if (seen) emit(Math.min(fix.key, other.key), toDetection(rule, { ...seen, end, lat, lon, otherKey }));
      });
    }
  }
}
