/** Finds the nearest of some fixed points, however far it is, as the nearest port is from mid-ocean. */

import { type Position, RADIANS, wrapDegrees } from './geodesy.js';

/** Each cell of this size keeps the few points that can be the nearest to any place in it. */
const CELL_DEGREES = 1;
const CELLS_A_ROW = 360 / CELL_DEGREES + 1;
const CELL_DIAGONAL = Math.SQRT2 * CELL_DEGREES * RADIANS;

/** On the unit sphere, where comparing distances needs no trigonometry. */
interface Vector {
  x: number;
  y: number;
  z: number;
}

function vectorOf({ lat, lon }: Position): Vector {
  const fromAxis = Math.cos(lat * RADIANS);
  return { x: fromAxis * Math.cos(lon * RADIANS), y: fromAxis * Math.sin(lon * RADIANS), z: Math.sin(lat * RADIANS) };
}

const squaredChord = (a: Vector, b: Vector): number => (a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2;

type Placed<Point> = { point: Point; vector: Vector };

function nearestOf<Point>(candidates: Placed<Point>[], to: Vector): Placed<Point> | undefined {
  let nearest: Placed<Point> | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    const squared = squaredChord(candidate.vector, to);
    if (squared >= least) continue;
    least = squared;
    nearest = candidate;
  }
  return nearest;
}

export class FarIndex<Point extends Position> {
  private readonly all: Placed<Point>[];
  private readonly byCell = new Map<number, Placed<Point>[]>();

  constructor(points: Point[]) {
    this.all = points.map((point) => ({ point, vector: vectorOf(point) }));
  }

  /** Undefined only if there are no points. */
  nearest(place: Position): Point | undefined {
    return nearestOf(this.candidatesFor(place), vectorOf(place))?.point;
  }

  private candidatesFor({ lat, lon }: Position): Placed<Point>[] {
    const row = Math.round(lat / CELL_DEGREES);
    // A file's sample may have any longitude, which must not take another row's cell.
    const column = Math.round(wrapDegrees(lon) / CELL_DEGREES);
    const cell = row * CELLS_A_ROW + column;
    const known = this.byCell.get(cell);
    if (known) return known;
    const middle = vectorOf({ lat: row * CELL_DEGREES, lon: column * CELL_DEGREES });
    const nearest = nearestOf(this.all, middle);
    const reach = nearest ? Math.sqrt(squaredChord(nearest.vector, middle)) + CELL_DIAGONAL : 0;
    const candidates = this.all.filter(({ vector }) => squaredChord(vector, middle) <= reach ** 2);
    this.byCell.set(cell, candidates);
    return candidates;
  }
}
