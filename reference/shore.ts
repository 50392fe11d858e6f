/** How far a position is from land. The coastlines have no rivers or lakes, so those count as land. */

import { METRES_PER_DEGREE, type Position } from '../ais/geodesy.js';
import { mercatorX, mercatorY } from '../ais/mercator.js';
import { landRings, MAX_LAND_ZOOM } from './coastlines.js';

/** A tile is drawn on this many pixels a side: each is 600 m at the equator. */
const PIXELS = 512;
const SIDE = PIXELS * 2 ** MAX_LAND_ZOOM;
const MAX_METRES = 12_000;
const [SEA, COAST, INLAND] = [0, 1, 2];
const MAX_CACHED = { tiles: 400, distances: 500_000 };

const tiles = new Map<number, Uint8Array | undefined>();
const distances = new Map<number, number>();

function draw(x: number, y: number): Uint8Array | undefined {
  const rings = landRings({ z: MAX_LAND_ZOOM, x, y }).map((ring) =>
    ring.map(([east, south]) => [east * SIDE - x * PIXELS, south * SIDE - y * PIXELS]),
  );
  if (rings.length === 0) return undefined;
  const pixels = new Uint8Array(PIXELS * PIXELS);
  const edges = rings.flatMap((ring) => ring.slice(1).map((point, index) => [...ring[index], ...point]));
  const crossings: number[][] = Array.from({ length: PIXELS }, () => []);
  for (const [x1, y1, x2, y2] of edges)
    for (let row = Math.ceil(Math.min(y1, y2) - 0.5); row + 0.5 < Math.max(y1, y2); row++)
      crossings[row]?.push(x1 + ((row + 0.5 - y1) * (x2 - x1)) / (y2 - y1));
  for (const [row, columns] of crossings.entries()) {
    const ends = columns
      .map((column) => row * PIXELS + Math.max(0, Math.min(PIXELS, Math.round(column))))
      .sort((a, b) => a - b);
    for (let end = 1; end < ends.length; end += 2) pixels.fill(INLAND, ends[end - 1], ends[end]);
  }
  // Outlines too, or an islet smaller than a pixel would vanish.
  for (const [x1, y1, x2, y2] of edges) {
    const steps = Math.ceil(Math.hypot(x2 - x1, y2 - y1)) || 1;
    for (let step = 0; step <= steps; step++) {
      const [column, row] = [x1 + ((x2 - x1) * step) / steps, y1 + ((y2 - y1) * step) / steps].map(Math.floor);
      if (column >= 0 && column < PIXELS && row >= 0 && row < PIXELS) pixels[row * PIXELS + column] = COAST;
    }
  }
  return pixels;
}

function pixelAt(column: number, row: number): number {
  const around = (column + SIDE) % SIDE;
  const [x, y] = [Math.floor(around / PIXELS), Math.floor(row / PIXELS)];
  const key = x * SIDE + y;
  if (!tiles.has(key)) {
    if (tiles.size >= MAX_CACHED.tiles) tiles.clear();
    tiles.set(key, draw(x, y));
  }
  return tiles.get(key)?.[(row % PIXELS) * PIXELS + (around % PIXELS)] ?? SEA;
}

/** In pixels, searching outwards in squares. */
function nearestLand(column: number, row: number, reach: number): number {
  let nearest = Number.POSITIVE_INFINITY;
  for (let ring = 1; ring <= Math.min(reach, nearest); ring++)
    for (let along = -ring; along <= ring; along++)
      if (
        pixelAt(column + along, row - ring) ||
        pixelAt(column + along, row + ring) ||
        pixelAt(column - ring, row + along) ||
        pixelAt(column + ring, row + along)
      )
        nearest = Math.min(nearest, Math.hypot(ring, along));
  return nearest;
}

/** 0 at the coast and -1 inland. Anything beyond 12 km is given as 12 km. */
export function metresFromLand({ lat, lon }: Position): number {
  const [column, row] = [Math.floor(mercatorX(lon) * SIDE), Math.floor(mercatorY(lat) * SIDE)];
  let metres = distances.get(column * SIDE + row);
  if (metres === undefined) {
    const pixelMetres = (360 * METRES_PER_DEGREE) / SIDE / Math.cosh(Math.PI * (1 - (2 * row) / SIDE));
    const here = pixelAt(column, row);
    metres =
      here === SEA
        ? Math.min(MAX_METRES, pixelMetres * nearestLand(column, row, Math.min(80, MAX_METRES / pixelMetres)))
        : COAST - here;
    if (distances.size >= MAX_CACHED.distances) distances.clear();
    distances.set(column * SIDE + row, metres);
  }
  return metres;
}
