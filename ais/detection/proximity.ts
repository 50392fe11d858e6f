/**
 * Events between two vessels. Reports are taken in order of time, and each is compared with the latest of the vessels
 * in the cells around it, so nothing later than a report is used, and a feed can be judged as history is.
 */

import { describeDuration, MINUTE } from '../calendar.js';
import { describeMetres, KNOT, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../geodesy.js';
import { type Leg, MAX_LEG_SECONDS, magnitude } from '../legs.js';
import type { PlaceIndex, Vessel } from '../place-index.js';
import type { Track } from '../track.js';
import { DURATION, type EventKind, type EventSettings, eventScore, type VesselEvent } from './rule.js';

/** A vessel as one report, and the leg that led to it, show it. Velocity is in knots. */
export interface Fix {
  key: number;
  time: number;
  lat: number;
  lon: number;
  east: number;
  north: number;
}

/** An older report says too little of where a vessel under way is now. */
const MAX_COLLISION_AGE = 3 * MINUTE;
/** Pilots, tugs and patrol boats come alongside for a living. */
const COMES_ALONGSIDE = ['tug/tow', 'service'];
/** Inshore, small craft pass within a boat's length all day, so only ships count, and only when much closer. */
const INSHORE_MIN_LENGTH_M = 50;
const INSHORE_SHARE = 0.25;

/** Undefined if this report can take part in neither kind of event, as is so for most. */
export function fixAt(
  { time, lat, lon, sog, cog, heading }: Track,
  leg: Leg,
  vessel: Vessel,
  places: PlaceIndex,
  settings: EventSettings,
): Fix | undefined {
  const at = leg.to;
  const knots = Number.isNaN(sog[at]) ? leg.knots : sog[at];
  const { encounter, collision } = settings;
  const mayMeet = knots < encounter.maxKnots && places.isOpenSea(lat[at], lon[at], encounter.fromPortMetres);
  const mayCollide =
    knots >= collision.minKnots && (vessel.lengthM >= INSHORE_MIN_LENGTH_M || !places.isInshore(lat[at], lon[at]));
  if (!mayMeet && !mayCollide) return undefined;
  const course = Number.isNaN(cog[at]) ? (Number.isNaN(heading[at]) ? leg.course : heading[at]) : cog[at];
  return {
    key: vessel.key,
    time: time[at],
    lat: lat[at],
    lon: lon[at],
    east: knots * Math.sin(course * RADIANS),
    north: knots * Math.cos(course * RADIANS),
  };
}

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
  private readonly slow: Grid;
  private readonly underWay: Grid;
  private readonly encounterReason: string;
  /** At the fix that is being judged. */
  private eastScale = 1;

  constructor(
    private readonly vesselOf: (key: number) => Vessel,
    private readonly places: PlaceIndex,
    private readonly settings: EventSettings,
    /** Is given the vessel with the lower key, and an event whose `otherKey` is the higher. */
    private readonly emit: (key: number, event: VesselEvent) => void,
  ) {
    const { maxMetres, maxKnots, fromPortMetres } = settings.encounter;
    this.encounterReason = `Within ${maxMetres} m of each other for ${DURATION}, under ${maxKnots} kn and over ${describeMetres(fromPortMetres)} from any port or anchorage`;
    this.slow = new Grid(maxMetres, MAX_LEG_SECONDS);
    // Two ships head-on at 20 kn.
    this.underWay = new Grid(settings.collision.maxMinutes * MINUTE * 40 * KNOT, MAX_COLLISION_AGE);
  }

  push(fix: Fix): void {
    const knots = magnitude(fix.east, fix.north);
    this.eastScale = Math.cos(fix.lat * RADIANS);
    if (knots < this.settings.encounter.maxKnots) this.slow.meet(fix, (other) => this.judgeEncounter(fix, other));
    if (knots >= this.settings.collision.minKnots) this.underWay.meet(fix, (other) => this.judgeCollision(fix, other));
  }

  private judgeEncounter(fix: Fix, other: Fix): void {
    if (magnitude(this.eastOf(fix, other), northOf(fix, other)) > this.settings.encounter.maxMetres) return;
    this.report(fix, other, 'encounter', Math.min(other.time, fix.time), 1, this.encounterReason);
  }

  private judgeCollision(fix: Fix, other: Fix): void {
    const rule = this.settings.collision;
    const east = this.eastOf(fix, other);
    const north = northOf(fix, other);
    const closingEast = (other.east - fix.east) * KNOT;
    const closingNorth = (other.north - fix.north) * KNOT;
    const speed = magnitude(closingEast, closingNorth);
    const seconds = -(east * closingEast + north * closingNorth) / (speed * speed);
    if (!(seconds > 0 && seconds <= rule.maxMinutes * MINUTE) || speed < rule.minClosingKnots * KNOT) return;
    const metres = magnitude(east + closingEast * seconds, north + closingNorth * seconds);
    if (metres > rule.maxMetres) return;
    if (this.places.isInshore(fix.lat, fix.lon) && metres > rule.maxMetres * INSHORE_SHARE) return;
    const worksAlongside = [fix, other].some(({ key }) => COMES_ALONGSIDE.includes(this.vesselOf(key).vesselClass));
    // A tug that meets a ship head-on is at risk like any other; one that draws up from astern or abeam is at work.
    if (worksAlongside && fix.east * other.east + fix.north * other.north > 0) return;

    const reason = `On course to pass ${describeMetres(metres)} apart in ${describeDuration(seconds)}, closing at ${(speed / KNOT).toFixed(1)} kn from ${describeMetres(magnitude(east, north))}`;
    const severity = Math.sqrt(
      (rule.maxMetres / Math.max(20, metres)) * ((rule.maxMinutes * MINUTE) / Math.max(30, seconds)),
    );
    this.report(fix, other, 'collision_risk', fix.time, severity, reason);
  }

  private report(fix: Fix, other: Fix, kind: EventKind, start: number, severity: number, reason: string): void {
    const { time: end, lat, lon } = fix;
    const otherKey = Math.max(fix.key, other.key);
    this.emit(Math.min(fix.key, other.key), {
      kind,
      start,
      end,
      lat,
      lon,
      score: eventScore(kind, severity),
      reason,
      otherKey,
    });
  }

  /** Metres from a fix to where the other vessel is reckoned to be at that moment. */
  private eastOf(fix: Fix, other: Fix): number {
    return (
      wrapDegrees(other.lon - fix.lon) * this.eastScale * METRES_PER_DEGREE +
      other.east * ((fix.time - other.time) * KNOT)
    );
  }
}

const northOf = (fix: Fix, other: Fix): number =>
  (other.lat - fix.lat) * METRES_PER_DEGREE + other.north * ((fix.time - other.time) * KNOT);
