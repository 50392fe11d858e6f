/** Finds the points near a place, among many that do not move. */

import { metresBetween, type Position, wrapDegrees } from './geodesy.js';
import { firstAtLeast } from './statistics.js';

const MAX_METRES = 50_000;
const INDEX_DEGREES = 0.1;

export class PointIndex<Point extends Position> {
  private readonly byLatitude: Point[];
  private readonly latitudes: number[];
  private readonly around = new Map<number, { point: Point; metres: number }[]>();

  constructor(points: Point[]) {
    this.byLatitude = points.toSorted((a, b) => a.lat - b.lat);
    this.latitudes = this.byLatitude.map(({ lat }) => lat);
  }

  /** Within `metres`, which is at most MAX_METRES. With `isAnyEnough`, the first that is found. */
  nearest(place: Position, metres: number, isAnyEnough = false): Point | undefined {
    let nearest: Point | undefined;
    let reach = metres;
    for (const { point, metres: fromMiddle } of this.candidates(place)) {
      if (fromMiddle > reach + CELL_REACH_METRES || (nearest && isAnyEnough)) break;
      const distance = metresBetween(place, point);
      if (distance <= reach) [nearest, reach] = [point, distance];
    }
    return nearest;
  }

  within(place: Position, metres: number): Point[] {
    return this.candidates(place).flatMap(({ point }) => (metresBetween(place, point) <= metres ? [point] : []));
  }

  /** Nearest to the middle of the place's cell first. */
  private candidates(place: Position): { point: Point; metres: number }[] {
    const [row, column] = [Math.floor(place.lat / INDEX_DEGREES), Math.floor(place.lon / INDEX_DEGREES)];
    let found = this.around.get(row * 8192 + column);
    if (!found) {
      const middle = { lat: (row + 0.5) * INDEX_DEGREES, lon: (column + 0.5) * INDEX_DEGREES };
      found = this.byLatitude
        .slice(firstAtLeast(this.latitudes, middle.lat - 0.6), firstAtLeast(this.latitudes, middle.lat + 0.6))
        .filter(({ lon }) => Math.abs(wrapDegrees(lon - middle.lon)) < 4)
        .map((point) => ({ point, metres: metresBetween(middle, point) }))
        .filter(({ metres }) => metres <= MAX_METRES + CELL_REACH_METRES)
        .sort((a, b) => a.metres - b.metres);
      this.around.set(row * 8192 + column, found);
    }
    return found;
  }
}

/** From the middle of an index cell to its corner. */
const CELL_REACH_METRES = 8000;
