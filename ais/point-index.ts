/**
 * Finds the fixed points, such as ports, near a place. For each grid cell that is asked about, it lists once the points
 * within reach, nearest to the cell's middle first. A question then reads only the start of that list.
 */

import { firstAtLeast } from '../util/statistics.js';
import { distanceMetres, metresAtMost, type Position, wrapDegrees } from './geodesy.js';

const MAX_METRES = 50_000;
/** Short distances are computed on a flat map and long ones on the sphere, so the triangle inequality holds only to within this. */
const SLACK_METRES = 10;
const INDEX_DEGREES = 0.1;

/** Only numbers, since the garbage collector would visit each of a coast's half a million objects again and again. */
interface Candidates {
  /** Into the points by latitude. */
  indexes: number[];
  /** From the middle of the cell. */
  fromMiddle: number[];
}

const NO_CANDIDATES: Candidates = { indexes: [], fromMiddle: [] };

export class PointIndex<Point extends Position> {
  private readonly byLatitude: Point[];
  private readonly latitudes: number[];
  private readonly longitudes: number[];
  private readonly around = new Map<number, Candidates>();
  /** A track asks about one cell many times in a row, so the last is kept. No cell has a fractional id. */
  private lastCell = 0.5;
  private lastFound = NO_CANDIDATES;

  /** The place that was last measured, and bounds on its distance to the nearest point. */
  private readonly known = { lat: Number.NaN, lon: Number.NaN, atLeast: Number.NaN, atMost: Number.NaN };

  constructor(points: Point[]) {
    this.byLatitude = points.toSorted((a, b) => a.lat - b.lat);
    this.latitudes = this.byLatitude.map(({ lat }) => lat);
    this.longitudes = this.byLatitude.map(({ lon }) => lon);
  }

  /** Within `metres`, which is at most MAX_METRES. */
  nearest({ lat, lon }: Position, metres: number): Point | undefined {
    let nearest: Point | undefined;
    let reach = metres;
    const { indexes, fromMiddle } = this.candidates(lat, lon);
    for (let at = 0; at < indexes.length && fromMiddle[at] <= reach + CELL_REACH_METRES; at++) {
      const distance = this.metresTo(lat, lon, indexes[at]);
      if (distance > reach) continue;
      nearest = this.byLatitude[indexes[at]];
      reach = distance;
    }
    return nearest;
  }

  /** Whether any point is within `metres`. A track's next place is near its last, so the bounds from there nearly always decide. */
  hasAny(place: Position, metres: number): boolean {
    const { known } = this;
    const moved = metresAtMost(known.lat, known.lon, place.lat, place.lon) + SLACK_METRES;
    if (known.atMost + moved <= metres) return true;
    if (known.atLeast - moved > metres) return false;
    this.measure(place, metres);
    return known.atMost <= metres;
  }

  /** Updates `known`. It stops as soon as a point is well within `metres`, or all the rest are well beyond. */
  private measure({ lat, lon }: Position, metres: number): void {
    const { known } = this;
    const { indexes, fromMiddle } = this.candidates(lat, lon);
    let nearest = Number.POSITIVE_INFINITY;
    let unseen = MAX_METRES;
    for (let at = 0; at < indexes.length; at++) {
      const least = fromMiddle[at] - CELL_REACH_METRES;
      if (nearest <= metres / 2 || least > Math.min(nearest, 1.5 * metres)) {
        unseen = least;
        break;
      }
      nearest = Math.min(nearest, this.metresTo(lat, lon, indexes[at]));
    }
    known.lat = lat;
    known.lon = lon;
    known.atMost = nearest;
    known.atLeast = Math.min(nearest, unseen);
  }

  within({ lat, lon }: Position, metres: number): Point[] {
    const points: Point[] = [];
    const { indexes, fromMiddle } = this.candidates(lat, lon);
    for (let at = 0; at < indexes.length && fromMiddle[at] <= metres + CELL_REACH_METRES; at++)
      if (this.metresTo(lat, lon, indexes[at]) <= metres) points.push(this.byLatitude[indexes[at]]);
    return points;
  }

  private metresTo(lat: number, lon: number, index: number): number {
    return distanceMetres(lat, lon, this.latitudes[index], this.longitudes[index]);
  }

  /** The points that may be within reach, nearest to the middle of the place's cell first. */
  private candidates(lat: number, lon: number): Candidates {
    const row = Math.floor(lat / INDEX_DEGREES);
    const column = Math.floor(lon / INDEX_DEGREES);
    const cell = row * 8192 + column;
    if (cell !== this.lastCell) {
      this.lastCell = cell;
      const known = this.around.get(cell);
      this.lastFound = known ?? this.search(row, column);
      if (!known) this.around.set(cell, this.lastFound);
    }
    return this.lastFound;
  }

  private search(row: number, column: number): Candidates {
    const middle = { lat: (row + 0.5) * INDEX_DEGREES, lon: (column + 0.5) * INDEX_DEGREES };
    const found: { index: number; metres: number }[] = [];
    for (let at = firstAtLeast(this.latitudes, middle.lat - 0.6); this.latitudes[at] < middle.lat + 0.6; at++) {
      if (Math.abs(wrapDegrees(this.longitudes[at] - middle.lon)) >= 4) continue;
      const metres = this.metresTo(middle.lat, middle.lon, at);
      if (metres <= MAX_METRES + CELL_REACH_METRES) found.push({ index: at, metres });
    }
    if (found.length === 0) return NO_CANDIDATES;
    found.sort((a, b) => a.metres - b.metres);
    return { indexes: found.map(({ index }) => index), fromMiddle: found.map(({ metres }) => metres) };
  }
}

/** From the middle of an index cell to its corner. */
const CELL_REACH_METRES = 8000;
