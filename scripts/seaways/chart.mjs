// The world as pixels of 0.01°, each of open water, narrow water, shore or land.

import { readFileSync } from 'node:fs';
import FlatQueue from 'flatqueue';
import { interpolate, RADIANS, wrapDegrees } from '../../dist/ais/geodesy.js';

const PER_DEGREE = 100;
const SOUTH = -70;
const NORTH = 81;
export const WIDTH = 360 * PER_DEGREE;
export const HEIGHT = (NORTH - SOUTH) * PER_DEGREE;
const OPEN = 0;
const NARROW = 1;
const SHORE = 2;
const LAND = 3;
/** A way to an inland port keeps to the river, and crosses land only where the map lacks it. */
const COSTS = [1, 1.5, 4, 60];
const GREAT_LAKES = { west: -93, south: 41, east: -76, north: 49.1 };

const pixels = new Uint8Array(WIDTH * HEIGHT);
export const isOpen = (pixel) => pixels[pixel] === OPEN;
export const isLand = (pixel) => pixels[pixel] === LAND;
export const pixelAt = (column, row) => row * WIDTH + ((column + WIDTH) % WIDTH);
export const pixelOf = ({ lat, lon }) =>
  pixelAt(Math.round((lon + 180) * PER_DEGREE), Math.round((lat - SOUTH) * PER_DEGREE));
export const placeOf = (pixel) => ({
  lat: Math.floor(pixel / WIDTH) / PER_DEGREE + SOUTH,
  lon: (pixel % WIDTH) / PER_DEGREE - 180,
});

function forEachEdge(path, visit) {
  for (const ring of JSON.parse(readFileSync(path, 'utf8')).geometries[0].coordinates.flat()) {
    const points = ring.map(([lon, lat]) => [(lon + 180) * PER_DEGREE, (lat - SOUTH) * PER_DEGREE]);
    for (let at = 1; at < points.length; at++) visit(...points[at - 1], ...points[at]);
  }
}

/** Only `landsPath` has rivers and lakes cut out. */
export function draw(coastlinesPath, landsPath) {
  const INSIDE_COAST = 1;
  const INSIDE_LAND = 2;
  const OUTLINE = 4;
  const markCrossings = (bit, x1, y1, x2, y2) => {
    for (let row = Math.max(0, Math.ceil(Math.min(y1, y2))); row < Math.min(HEIGHT, Math.max(y1, y2)); row++) {
      const column = Math.max(0, Math.ceil(x1 + ((row - y1) * (x2 - x1)) / (y2 - y1)));
      if (column < WIDTH) pixels[row * WIDTH + column] ^= bit;
    }
  };
  forEachEdge(coastlinesPath, (...edge) => markCrossings(INSIDE_COAST, ...edge));
  forEachEdge(landsPath, (x1, y1, x2, y2) => {
    markCrossings(INSIDE_LAND, x1, y1, x2, y2);
    const steps = Math.ceil(2 * Math.hypot(x2 - x1, y2 - y1)) || 1;
    for (let step = 0; step <= steps; step++)
      pixels[pixelAt(Math.round(x1 + ((x2 - x1) * step) / steps), Math.round(y1 + ((y2 - y1) * step) / steps))] |=
        OUTLINE;
  });
  const isGreatLake = ({ lat, lon }) =>
    lat > GREAT_LAKES.south && lat < GREAT_LAKES.north && lon > GREAT_LAKES.west && lon < GREAT_LAKES.east;
  for (let row = 0; row < HEIGHT; row++)
    for (let pixel = row * WIDTH, inside = 0; pixel < (row + 1) * WIDTH; pixel++) {
      const isOutline = pixels[pixel] & OUTLINE;
      inside ^= pixels[pixel] & ~OUTLINE;
      if (inside & INSIDE_LAND) pixels[pixel] = isOutline ? SHORE : LAND;
      else pixels[pixel] = isOutline || (inside && !isGreatLake(placeOf(pixel))) ? NARROW : OPEN;
    }
}

function everyOnLine(from, to, holds) {
  const column = from % WIDTH;
  const row = Math.floor(from / WIDTH);
  const east = wrapDegrees(((to % WIDTH) - column) / PER_DEGREE) * PER_DEGREE;
  const north = Math.floor(to / WIDTH) - row;
  const steps = Math.ceil(1.5 * Math.hypot(east, north));
  if (steps > 2 * PER_DEGREE) {
    const a = placeOf(from);
    const b = placeOf(to);
    const middle = pixelOf(interpolate(a.lat, a.lon, b.lat, b.lon, 0.5));
    return holds(middle) && everyOnLine(from, middle, holds) && everyOnLine(middle, to, holds);
  }
  for (let step = 1; step < steps; step++)
    if (!holds(pixelAt(Math.round(column + (east * step) / steps), Math.round(row + (north * step) / steps))))
      return false;
  return true;
}

/** Along the great circle. */
export const isClear = (from, to) => everyOnLine(from, to, isOpen);

/** The pixels of the cheapest way to the first that `isEnd` accepts; undefined if that takes over `maxPixels` to find. */
export function findWay(start, isEnd, maxPixels, mayEnter = () => true) {
  const queue = new FlatQueue();
  const costs = new Map([[start, 0]]);
  const before = new Map();
  const narrowing = Math.cos(placeOf(start).lat * RADIANS);
  queue.push(start, 0);
  while (queue.length > 0 && costs.size < maxPixels) {
    const cost = queue.peekValue();
    const pixel = queue.pop();
    if (cost > costs.get(pixel)) continue;
    if (isEnd(pixel)) {
      const way = [pixel];
      while (way.at(-1) !== start) way.push(before.get(way.at(-1)));
      return way.reverse();
    }
    for (let side = 0; side < 9; side++) {
      const east = (side % 3) - 1;
      const north = Math.floor(side / 3) - 1;
      const next = pixelAt((pixel % WIDTH) + east, Math.floor(pixel / WIDTH) + north);
      const total = cost + Math.hypot(east * narrowing, north) * COSTS[pixels[next]];
      if (!(total < (costs.get(next) ?? Number.POSITIVE_INFINITY)) || !mayEnter(next)) continue;
      costs.set(next, total);
      before.set(next, pixel);
      queue.push(next, total);
    }
  }
}

/** The corners of a way once it is pulled taut, as their indexes. */
export function cornersOf(way) {
  const own = new Set(way);
  const isPassable = (pixel) =>
    isOpen(pixel) ||
    own.has(pixel) ||
    (pixels[pixel] !== LAND && [1, -1, WIDTH, -WIDTH].some((step) => own.has(pixel + step)));
  const corners = [0];
  for (let at = 2; at < way.length; at++)
    if (!everyOnLine(way[corners.at(-1)], way[at], isPassable)) corners.push(at - 1);
  return [...corners, way.length - 1];
}
