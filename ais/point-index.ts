/** Finds the points near a place, among many that do not move. */

import { distanceMetres, type Position, wrapDegrees } from './geodesy.js';
import { firstAtLeast } from './statistics.js';

const MAX_METRES = 50_000;
const INDEX_DEGREES = 0.1;

/** The position is copied, since points of many shapes are slow to read. `metres` is from the middle of a cell. */
type Candidate<Point> = Position & { point: Point; metres: number };

export class PointIndex<Point extends Position> {
  private readonly byLatitude: Point[];
  private readonly latitudes: number[];
  private readonly longitudes: number[];
  private readonly around = new Map<number, Candidate<Point>[]>();
  /** A track asks about one cell many times in a row. */
  private lastCell = 0.5;
  private lastFound: Candidate<Point>[] = [];

  constructor(points: Point[]) {
    this.byLatitude = points.toSorted((a, b) => a.lat - b.lat);
    this.latitudes = this.byLatitude.map(({ lat }) => lat);
    this.longitudes = this.byLatitude.map(({ lon }) => lon);
  }

  /** Within `metres`, which is at most MAX_METRES. With `isAnyEnough`, the first that is found. */
  nearest({ lat, lon }: Position, metres: number, isAnyEnough = false): Point | undefined {
    let nearest: Point | undefined;
    let reach = metres;
    const candidates = this.candidates(lat, lon);
    for (let at = 0; at < candidates.length && candidates[at].metres <= reach + CELL_REACH_METRES; at++) {
      const distance = distanceMetres(lat, lon, candidates[at].lat, candidates[at].lon);
      if (distance > reach) continue;
      nearest = candidates[at].point;
      reach = distance;
      if (isAnyEnough) break;
    }
    return nearest;
  }

  within({ lat, lon }: Position, metres: number): Point[] {
    const points: Point[] = [];
    for (const near of this.candidates(lat, lon)) {
      if (near.metres > metres + CELL_REACH_METRES) break;
      if (distanceMetres(lat, lon, near.lat, near.lon) <= metres) points.push(near.point);
    }
    return points;
  }

  /** Nearest to the middle of the place's cell first. */
  private candidates(lat: number, lon: number): Candidate<Point>[] {
    const row = Math.floor(lat / INDEX_DEGREES);
    const column = Math.floor(lon / INDEX_DEGREES);
    const cell = row * 8192 + column;
    if (cell !== this.lastCell) {
      this.lastCell = cell;
      this.lastFound = this.around.get(cell) ?? this.search(row, column);
    }
    return this.lastFound;
  }

  private search(row: number, column: number): Candidate<Point>[] {
    const middle = { lat: (row + 0.5) * INDEX_DEGREES, lon: (column + 0.5) * INDEX_DEGREES };
    const found: Candidate<Point>[] = [];
    for (let at = firstAtLeast(this.latitudes, middle.lat - 0.6); this.latitudes[at] < middle.lat + 0.6; at++) {
      const [lat, lon] = [this.latitudes[at], this.longitudes[at]];
      if (Math.abs(wrapDegrees(lon - middle.lon)) >= 4) continue;
      const metres = distanceMetres(middle.lat, middle.lon, lat, lon);
      if (metres <= MAX_METRES + CELL_REACH_METRES) found.push({ lat, lon, point: this.byLatitude[at], metres });
    }
    this.around.set(
      row * 8192 + column,
      found.sort((a, b) => a.metres - b.metres),
    );
    return found;
  }
}

/** From the middle of an index cell to its corner. */
const CELL_REACH_METRES = 8000;
