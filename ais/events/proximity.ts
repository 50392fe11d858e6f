/**
 * Events between two vessels. Reports are taken in order of time, and each is compared with the latest of the vessels
 * in the cells around it, so nothing later than a report is used, and a feed can be judged as history is.
 */
import { describeDuration, MINUTE } from '../calendar.js';
import { describeMetres, KNOT, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../geodesy.js';
import { MAX_STEP_SECONDS, magnitude, type Step } from '../steps.js';
import type { Track } from '../track.js';
import type { Vessel, Waters } from '../waters.js';
import { DURATION, type EventSettings, eventScore, type VesselEvent } from './kinds.js';

/** A vessel as one report, and the step that led to it, show it. Velocity is in knots. */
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
  step: Step,
  vessel: Vessel,
  waters: Waters,
  settings: EventSettings,
): Fix | undefined {
  const at = step.to;
  const knots = Number.isNaN(sog[at]) ? step.knots : sog[at];
  const { encounter, collision } = settings;
  const mayMeet = knots < encounter.maxKnots && waters.isOpenSea(lat[at], lon[at], encounter.fromPortMetres);
  const mayCollide =
    knots >= collision.minKnots && (vessel.lengthM >= INSHORE_MIN_LENGTH_M || !waters.isInshore(lat[at], lon[at]));
  if (!mayMeet && !mayCollide) return undefined;
  const course = Number.isNaN(cog[at]) ? (Number.isNaN(heading[at]) ? step.course : heading[at]) : cog[at];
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
  private readonly cells = new Map<number, Map<number, Fix>>();
  private readonly cellOf = new Map<number, Map<number, Fix>>();
  private readonly degrees: number;

  constructor(
    reachMetres: number,
    private readonly maxAge: number,
  ) {
    this.degrees = Math.max(0.01, reachMetres / METRES_PER_DEGREE);
  }

  /** Visits the fresh fixes of other vessels that may be within reach, then keeps this one. */
  meet(fix: Fix, visit: (other: Fix) => void): void {
    this.cellOf.get(fix.key)?.delete(fix.key);
    const row = Math.floor(fix.lat / this.degrees);
    for (let near = row - 1; near <= row + 1; near++) {
      for (let side = -1; side <= 1; side++) {
        const cell = this.cells.get(this.cellKey(near, fix.lon, side));
        for (const other of cell?.values() ?? []) {
          if (fix.time - other.time > this.maxAge) cell?.delete(other.key);
          // A feed may bring one vessel's reports well after another's.
          else if (other.time - fix.time <= this.maxAge) visit(other);
        }
      }
    }
    const key = this.cellKey(row, fix.lon, 0);
    const cell = this.cells.get(key) ?? new Map<number, Fix>();
    this.cells.set(key, cell);
    this.cellOf.set(fix.key, cell.set(fix.key, fix));
  }

  private cellKey(row: number, lon: number, side: number): number {
    const columns = Math.max(
      3,
      Math.floor((360 * Math.cos((Math.abs(row) + 1) * this.degrees * RADIANS)) / this.degrees),
    );
    return row * 40_000 + ((Math.floor(((lon + 180) / 360) * columns) + side + columns) % columns);
  }
}

export class Proximity {
  private readonly slow: Grid;
  private readonly underWay: Grid;

  constructor(
    private readonly vesselOf: (key: number) => Vessel,
    private readonly waters: Waters,
    private readonly settings: EventSettings,
    /** Is given the vessel with the lower key, and an event whose `otherKey` is the higher. */
    private readonly emit: (key: number, event: VesselEvent) => void,
  ) {
    this.slow = new Grid(settings.encounter.maxMetres, MAX_STEP_SECONDS);
    // Two ships head-on at 20 kn.
    this.underWay = new Grid(settings.collision.maxMinutes * MINUTE * 40 * KNOT, MAX_COLLISION_AGE);
  }

  push(fix: Fix): void {
    const knots = magnitude(fix.east, fix.north);
    if (knots < this.settings.encounter.maxKnots) this.slow.meet(fix, (other) => this.judgeEncounter(fix, other));
    if (knots >= this.settings.collision.minKnots) this.underWay.meet(fix, (other) => this.judgeCollision(fix, other));
  }

  private judgeEncounter(fix: Fix, other: Fix): void {
    const { maxMetres, maxKnots, fromPortMetres } = this.settings.encounter;
    const [east, north] = offsetMetres(fix, other);
    if (magnitude(east, north) > maxMetres) return;
    const reason = `Within ${maxMetres} m of each other for ${DURATION}, under ${maxKnots} kn and over ${describeMetres(fromPortMetres)} from any port or anchorage`;
    this.report(fix, other, {
      kind: 'encounter',
      start: Math.min(other.time, fix.time),
      score: eventScore('encounter'),
      reason,
    });
  }

  private judgeCollision(fix: Fix, other: Fix): void {
    const rule = this.settings.collision;
    const [east, north] = offsetMetres(fix, other);
    const closingEast = (other.east - fix.east) * KNOT;
    const closingNorth = (other.north - fix.north) * KNOT;
    const speed = magnitude(closingEast, closingNorth);
    const seconds = -(east * closingEast + north * closingNorth) / (speed * speed);
    if (!(seconds > 0 && seconds <= rule.maxMinutes * MINUTE) || speed < rule.minClosingKnots * KNOT) return;
    const metres = magnitude(east + closingEast * seconds, north + closingNorth * seconds);
    if (metres > rule.maxMetres) return;
    if (this.waters.isInshore(fix.lat, fix.lon) && metres > rule.maxMetres * INSHORE_SHARE) return;
    const worksAlongside = [fix, other].some(({ key }) => COMES_ALONGSIDE.includes(this.vesselOf(key).vesselClass));
    // A tug that meets a ship head-on is at risk like any other; one that draws up from astern or abeam is at work.
    if (worksAlongside && fix.east * other.east + fix.north * other.north > 0) return;

    const reason = `On course to pass ${describeMetres(metres)} apart in ${describeDuration(seconds)}, closing at ${(speed / KNOT).toFixed(1)} kn from ${describeMetres(magnitude(east, north))}`;
    const severity = Math.sqrt(
      (rule.maxMetres / Math.max(20, metres)) * ((rule.maxMinutes * MINUTE) / Math.max(30, seconds)),
    );
    this.report(fix, other, {
      kind: 'collision_risk',
      start: fix.time,
      score: eventScore('collision_risk', severity),
      reason,
    });
  }

  private report(fix: Fix, other: Fix, event: Pick<VesselEvent, 'kind' | 'start' | 'score' | 'reason'>): void {
    this.emit(Math.min(fix.key, other.key), {
      ...event,
      end: fix.time,
      lat: fix.lat,
      lon: fix.lon,
      otherKey: Math.max(fix.key, other.key),
    });
  }
}

/** From a fix to where the other vessel is reckoned to be at that moment. */
function offsetMetres(fix: Fix, other: Fix): [east: number, north: number] {
  const run = (fix.time - other.time) * KNOT;
  return [
    wrapDegrees(other.lon - fix.lon) * Math.cos(fix.lat * RADIANS) * METRES_PER_DEGREE + other.east * run,
    (other.lat - fix.lat) * METRES_PER_DEGREE + other.north * run,
  ];
}
