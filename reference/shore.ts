/**
 * How far a position is from land. Every leg of every track asks, so the coastline is drawn into pixels, and the distances
 * of a whole block of pixels are computed at once and cached. The coastlines have no rivers or lakes, so those count as land.
 */

import { METRES_PER_DEGREE, type Position } from '../ais/geodesy.js';
import { mercatorX, mercatorY } from '../ais/mercator.js';
import { forEachLandRun, isInlandPixel, isInSeaTiles, SIDE } from './land-pixels.js';

const MAX_METRES = 12_000;
/** Distances are kept a byte each, in blocks of this many pixels a side. */
const BLOCK = 64;
const UNIT_METRES = 50;
const INLAND_MARK = 255;
const MAX_CACHED_BLOCKS = 10_000;
const OPEN_SEA = new Uint8Array(BLOCK * BLOCK).fill(MAX_METRES / UNIT_METRES);

const coastBlocks = new Map<number, Uint8Array>();
/** They take no room, and a voyage over an ocean must not push the coasts out of the cache. */
const seaBlocks = new Set<number>();
let lastBlock: { key: number; units: Uint8Array } = { key: -1, units: OPEN_SEA };

const MAX_MARGIN = 80;
const distances = new Float32Array((BLOCK + 2 * MAX_MARGIN) ** 2);

/** Starts the distances of a square of pixels: 0 on land, and infinity at sea. Returns whether it has land. */
function markLand(left: number, top: number, side: number): boolean {
  let hasLand = false;
  distances.fill(Number.POSITIVE_INFINITY, 0, side * side);
  for (let row = 0; row < side; row++) {
    forEachLandRun(left, top + row, side, (start, end) => {
      distances.fill(0, row * side + start, row * side + end);
      hasLand = true;
    });
  }
  return hasLand;
}

// biome-ignore lint/complexity/useMathMinMax: Math.min also minds NaN and minus zero, which takes longer.
const lesser = (a: number, b: number): number => (a < b ? a : b);

/** The distances of one block, by a chamfer distance transform: a sweep forwards and one backwards. They are up to 8% too long. */
function measure(blockColumn: number, blockRow: number): Uint8Array {
  const pixelMetres = (360 * METRES_PER_DEGREE) / SIDE / Math.cosh(Math.PI * (1 - (2 * blockRow * BLOCK) / SIDE));
  const margin = Math.min(MAX_MARGIN, Math.ceil(MAX_METRES / pixelMetres));
  const side = BLOCK + 2 * margin;
  const left = blockColumn * BLOCK - margin;
  const top = blockRow * BLOCK - margin;
  if (isInSeaTiles(left, top, side) || !markLand(left, top, side)) return OPEN_SEA;
  for (const step of [1, -1]) {
    const first = step > 0 ? 1 : side - 2;
    for (let row = first; row > 0 && row < side - 1; row += step) {
      for (let column = first; column > 0 && column < side - 1; column += step) {
        const at = row * side + column;
        if (distances[at] === 0) continue;
        const behind = at - step * side;
        const straight = lesser(distances[at - step], distances[behind]) + 1;
        const diagonal = lesser(distances[behind - 1], distances[behind + 1]) + Math.SQRT2;
        distances[at] = lesser(lesser(distances[at], straight), diagonal);
      }
    }
  }
  const units = new Uint8Array(BLOCK * BLOCK);
  for (let row = margin; row < margin + BLOCK; row++) {
    for (let column = margin; column < margin + BLOCK; column++) {
      const pixels = distances[row * side + column];
      const isDry = pixels === 0 && isInlandPixel(left + column, top + row);
      const index = (row - margin) * BLOCK + (column - margin);
      units[index] = isDry ? INLAND_MARK : Math.round(Math.min(MAX_METRES, pixels * pixelMetres) / UNIT_METRES);
    }
  }
  return units;
}

function blockAt(key: number, blockColumn: number, blockRow: number): Uint8Array {
  const known = seaBlocks.has(key) ? OPEN_SEA : coastBlocks.get(key);
  if (known) return known;
  const units = measure(blockColumn, blockRow);
  if (units === OPEN_SEA) seaBlocks.add(key);
  else coastBlocks.set(key, units);
  if (coastBlocks.size > MAX_CACHED_BLOCKS) coastBlocks.delete(coastBlocks.keys().next().value as number);
  return units;
}

/** Steps of latitude that are several times finer than a pixel, up to 80°. */
const STEPS_A_DEGREE = 4096;
/** For each step, one more than its row of pixels; 0 until it is known, and -1 if it lies in two. */
const stepRows = new Int32Array(180 * STEPS_A_DEGREE + 1);

/** The row of pixels at a latitude. It is cached, since Mercator's logarithm would be most of the cost of a look-up. */
function rowAt(lat: number): number {
  const step = Math.floor((lat + 90) * STEPS_A_DEGREE);
  if (stepRows[step] === 0) {
    const low = Math.floor(mercatorY((step - 0.001) / STEPS_A_DEGREE - 90) * SIDE);
    const high = Math.floor(mercatorY((step + 1.001) / STEPS_A_DEGREE - 90) * SIDE);
    stepRows[step] = low === high ? low + 1 : -1;
  }
  return stepRows[step] > 0 ? stepRows[step] - 1 : Math.floor(mercatorY(lat) * SIDE);
}

/** 0 at the coast and -1 inland. Anything beyond 12 km is given as 12 km. */
export function metresFromLand({ lat, lon }: Position): number {
  const column = Math.floor(mercatorX(lon) * SIDE);
  const row = rowAt(lat);
  const blockColumn = Math.floor(column / BLOCK);
  const blockRow = Math.floor(row / BLOCK);
  const key = blockColumn * (SIDE / BLOCK + 1) + blockRow;
  if (key !== lastBlock.key) lastBlock = { key, units: blockAt(key, blockColumn, blockRow) };
  const units = lastBlock.units[(row - blockRow * BLOCK) * BLOCK + column - blockColumn * BLOCK];
  return units === INLAND_MARK ? -1 : units * UNIT_METRES;
}

/** Within the 12 km to which distances are given. */
export const isCoastal = (place: Position): boolean => metresFromLand(place) < MAX_METRES;

/** Quicker than `metresFromLand`, and as coarse: the 600 m along a coast are not inland. */
export const isInland = ({ lat, lon }: Position): boolean =>
  isInlandPixel(Math.floor(mercatorX(lon) * SIDE), rowAt(lat));
