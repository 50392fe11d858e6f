/**
 * How vessels usually move, by cell, direction and class. Cells come in three sizes, because a harbour has enough
 * traffic to tell one fairway from the next, and the open sea does not.
 */
import type { Period } from '../ais/calendar.js';
import { VESSEL_CLASSES, type VesselClass } from '../ais/codes.js';
import { KNOT, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../ais/geodesy.js';
import { type Leg, UNDER_WAY_KNOTS } from '../ais/legs.js';
import type { SpeedRange, UsualTraffic, Vessel } from '../ais/place-index.js';
import { quantileOfSorted, roundTo } from '../ais/statistics.js';

/** About 550 m, 2.8 km and 14 km. */
const CELL_DEGREES = [0.005, 0.025, 0.125];
const OCTANTS = 8;
/** A cell's counts: passes in each octant, then these. */
const [PASSES, STOPS, STOPPED_VESSELS, CELL_WIDTH] = [8, 9, 10, 11];
const MIN_SPEED_PASSES = 20;
/** One ferry's habits say nothing about its class. */
const MIN_SPEED_VESSELS = 3;
/** With fewer passes around, an empty cell is chance. */
const MIN_NEARBY_PASSES = 30;
/** More than the two of an encounter, and the odd drifter. */
const MIN_ANCHORAGE_VESSELS = 4;
const ANCHORAGE_LEVEL = 1;

/** Flat, to keep the JSON small: each cell's key is followed by its counts, each speed key by low and high. */
export interface Baseline extends Period {
  cells: number[];
  speeds: number[];
}

/** One vessel's day. */
export interface Passing {
  vessel: Vessel;
  legs: Leg[];
}

const ROW = 2 ** 17;
const cellKey = (level: number, lat: number, lon: number): number =>
  (level * ROW + Math.floor((lat + 90) / CELL_DEGREES[level])) * ROW +
  Math.floor((wrapDegrees(lon) + 180) / CELL_DEGREES[level]);
const AROUND = [0, -1, 1, -ROW, ROW, -ROW - 1, -ROW + 1, ROW - 1, ROW + 1];
const octantOf = (course: number): number => Math.floor(course / 45 + 0.5) % OCTANTS;
const speedKey = (cell: number, octant: number, vesselClass: VesselClass): number =>
  (cell * OCTANTS + octant) * 16 + VESSEL_CLASSES.indexOf(vesselClass);

/** Visits each cell once for each time that the vessel enters it, also those that it crosses between two reports. */
function forEachPass(legs: Leg[], level: number, visit: (cell: number, leg: Leg) => void): void {
  let previous = -1;
  for (const leg of legs) {
    if (leg.knots < UNDER_WAY_KNOTS) continue;
    const scale = ((leg.end - leg.start) * KNOT) / METRES_PER_DEGREE;
    const [north, east] = [leg.north * scale, (leg.east * scale) / Math.cos(leg.lat * RADIANS)];
    const samples = Math.min(200, Math.ceil((1.5 * Math.max(Math.abs(north), Math.abs(east))) / CELL_DEGREES[level]));
    for (let sample = 0; sample < samples; sample++) {
      const along = (sample + 0.5) / samples - 0.5;
      const cell = cellKey(level, leg.lat + north * along, leg.lon + east * along);
      if (cell !== previous) visit(cell, leg);
      previous = cell;
    }
  }
}

/** `passings` are in order of vessel. */
export function buildBaseline(passings: Passing[], period: Period): Baseline {
  const cells = new Map<number, number[]>();
  const lastStopped = new Map<number, number>();
  const countsOf = (cell: number): number[] =>
    cells.get(cell) ?? (cells.set(cell, new Array(CELL_WIDTH).fill(0)).get(cell) as number[]);
  // Largest cells first: the smallest are kept only inside busy ones, which bounds the size.
  for (let level = CELL_DEGREES.length - 1; level >= 0; level--) {
    const isKept = ({ lat, lon }: Leg): boolean =>
      level > 0 || (cells.get(cellKey(1, lat, lon))?.[PASSES] ?? 0) >= MIN_NEARBY_PASSES / 2;
    for (const { vessel, legs } of passings) {
      const kept = legs.filter(isKept);
      forEachPass(kept, level, (cell, { course }) => {
        countsOf(cell)[PASSES]++;
        countsOf(cell)[octantOf(course)]++;
      });
      for (const cell of new Set(
        kept.filter(({ knots }) => knots < UNDER_WAY_KNOTS).map(({ lat, lon }) => cellKey(level, lat, lon)),
      )) {
        countsOf(cell)[STOPS]++;
        if (lastStopped.get(cell) !== vessel.key) countsOf(cell)[STOPPED_VESSELS]++;
        lastStopped.set(cell, vessel.key);
      }
    }
  }
  return { ...period, cells: [...cells].flat(2), speeds: speedRanges(passings, cells) };
}

function speedRanges(passings: Passing[], cells: Map<number, number[]>): number[] {
  const seen = new Map<number, { knots: number[]; vessels: number; lastVessel: number }>();
  for (const { vessel, legs } of passings) {
    for (const level of CELL_DEGREES.keys()) {
      forEachPass(legs, level, (cell, { course, knots }) => {
        if ((cells.get(cell)?.[PASSES] ?? 0) < MIN_SPEED_PASSES) return;
        // In the two nearest octants, so that a lane on the border between them is not halved.
        for (const side of [-22.5, 22.5]) {
          const key = speedKey(cell, octantOf(course + side + 360), vessel.vesselClass);
          const entry = seen.get(key) ?? { knots: [], vessels: 0, lastVessel: -1 };
          entry.knots.push(knots);
          if (entry.lastVessel !== vessel.key) entry.vessels++;
          entry.lastVessel = vessel.key;
          seen.set(key, entry);
        }
      });
    }
  }
  return [...seen].flatMap(([key, { knots, vessels }]) => {
    if (knots.length < MIN_SPEED_PASSES || vessels < MIN_SPEED_VESSELS) return [];
    knots.sort((a, b) => a - b);
    return [key, roundTo(quantileOfSorted(knots, 0.05), 1), roundTo(quantileOfSorted(knots, 0.95), 1)];
  });
}

export class BaselineTraffic implements UsualTraffic {
  /** From a cell's key to where its counts start. */
  private readonly cells = new Map<number, number>();
  private readonly ranges = new Map<number, SpeedRange>();
  /** By distance, then by cell. */
  private readonly anchorageNear = new Map<number, Map<number, boolean>>();
  /** A vessel at rest asks the same all day. */
  private lastStop = { finest: -1, next: -1, own: 0, passes: 0 };

  constructor(private readonly baseline: Baseline) {
    const { cells, speeds } = baseline;
    for (let at = 0; at < cells.length; at += CELL_WIDTH + 1) this.cells.set(cells[at], at + 1);
    for (let at = 0; at < speeds.length; at += 3)
      this.ranges.set(speeds[at], { low: speeds[at + 1], high: speeds[at + 2] });
  }

  speeds(lat: number, lon: number, course: number, vesselClass: VesselClass): SpeedRange | undefined {
    for (let level = 0; level < CELL_DEGREES.length; level++) {
      const cell = cellKey(level, lat, lon);
      const range = this.ranges.get(speedKey(cell, octantOf(course), vesselClass));
      // Where vessels stop they also slow down, which a larger cell's range knows nothing of.
      if (range || this.count(cell, STOPS) > 1) return range;
    }
    return undefined;
  }

  passesElsewhere(lat: number, lon: number, course: number, time: number): number {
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

  passesWithoutStopping(lat: number, lon: number, time: number): number {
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

  isNearAnchorage(lat: number, lon: number, metres: number): boolean {
    const cell = cellKey(ANCHORAGE_LEVEL, lat, lon);
    if (!this.anchorageNear.has(metres)) this.anchorageNear.set(metres, new Map());
    const answers = this.anchorageNear.get(metres) as Map<number, boolean>;
    let isNear = answers.get(cell);
    if (isNear === undefined) {
      const rows = metres / METRES_PER_DEGREE / CELL_DEGREES[ANCHORAGE_LEVEL];
      const squeeze = Math.max(0.1, Math.cos(Math.round(lat) * RADIANS));
      isNear = false;
      for (let row = -Math.round(rows); row <= rows + 0.5; row++) {
        const columns = Math.round(Math.sqrt(Math.max(0, rows * rows - row * row)) / squeeze);
        for (let column = -columns; column <= columns; column++) {
          isNear ||= this.count(cell + row * ROW + column, STOPPED_VESSELS) >= MIN_ANCHORAGE_VESSELS;
        }
      }
      answers.set(cell, isNear);
    }
    return isNear;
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
