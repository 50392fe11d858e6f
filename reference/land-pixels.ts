/** The world's land as a picture in Mercator's projection. Each tile is drawn when it is first looked at. */

import { magnitude } from '../ais/legs.js';
import { clamp } from '../util/statistics.js';
import { landRings, MAX_LAND_ZOOM } from './coastlines.js';

/** A tile is drawn on this many pixels a side: each is 600 m at the equator. */
const PIXELS = 512;
/** The pixels around the world. */
export const SIDE = PIXELS * 2 ** MAX_LAND_ZOOM;
const SEA = 0;
const COAST = 1;
const INLAND = 2;

/** Runs of equal pixels, row after row. They take a few kilobytes, so no tile is ever dropped. */
interface TileRuns {
  /** Each row's first run. */
  firstRuns: Int32Array;
  /** For each run, the column after its last. */
  ends: Uint16Array;
  kinds: Uint8Array;
}

type EdgeVisitor = (x1: number, y1: number, x2: number, y2: number) => void;

/** Undefined where there is only sea. */
const tiles = new Map<number, TileRuns | undefined>();
let lastTile: { key: number; tile?: TileRuns } = { key: Number.NaN };
const canvas = new Uint8Array(PIXELS * PIXELS);

function draw(x: number, y: number): TileRuns | undefined {
  const rings = landRings({ z: MAX_LAND_ZOOM, x, y });
  if (rings.length === 0) return undefined;
  const left = x * PIXELS;
  const top = y * PIXELS;
  const forEachEdge = (visit: EdgeVisitor): void => {
    for (const ring of rings)
      for (let at = 1; at < ring.length; at++)
        visit(
          ring[at - 1][0] * SIDE - left,
          ring[at - 1][1] * SIDE - top,
          ring[at][0] * SIDE - left,
          ring[at][1] * SIDE - top,
        );
  };
  canvas.fill(SEA);
  fillLand(forEachEdge);
  // Outlines too, or an islet smaller than a pixel would vanish.
  forEachEdge(drawCoast);
  return canvasAsRuns();
}

/** By scanline filling. */
function fillLand(forEachEdge: (visit: EdgeVisitor) => void): void {
  const crossings: number[][] = Array.from({ length: PIXELS }, () => []);
  forEachEdge((x1, y1, x2, y2) => {
    const firstRow = Math.max(0, Math.ceil(Math.min(y1, y2) - 0.5));
    for (let row = firstRow; row < PIXELS && row + 0.5 < Math.max(y1, y2); row++) {
      const column = Math.round(x1 + ((row + 0.5 - y1) * (x2 - x1)) / (y2 - y1));
      crossings[row].push(row * PIXELS + clamp(column, 0, PIXELS));
    }
  });
  for (const ends of crossings) {
    ends.sort((a, b) => a - b);
    for (let end = 1; end < ends.length; end += 2) canvas.fill(INLAND, ends[end - 1], ends[end]);
  }
}

function drawCoast(x1: number, y1: number, x2: number, y2: number): void {
  const steps = Math.ceil(magnitude(x2 - x1, y2 - y1)) || 1;
  for (let step = 0; step <= steps; step++) {
    const column = Math.floor(x1 + ((x2 - x1) * step) / steps);
    const row = Math.floor(y1 + ((y2 - y1) * step) / steps);
    if (column >= 0 && column < PIXELS && row >= 0 && row < PIXELS) canvas[row * PIXELS + column] = COAST;
  }
}

function canvasAsRuns(): TileRuns {
  const firstRuns = new Int32Array(PIXELS);
  const ends: number[] = [];
  const kinds: number[] = [];
  for (let row = 0; row < PIXELS; row++) {
    firstRuns[row] = ends.length;
    let column = 0;
    while (column < PIXELS) {
      const kind = canvas[row * PIXELS + column];
      while (column < PIXELS && canvas[row * PIXELS + column] === kind) column++;
      ends.push(column);
      kinds.push(kind);
    }
  }
  return { firstRuns, ends: new Uint16Array(ends), kinds: new Uint8Array(kinds) };
}

const wrapped = (column: number): number => (column + SIDE) % SIDE;

function tileOfPixel(column: number, row: number): TileRuns | undefined {
  const x = Math.floor(wrapped(column) / PIXELS);
  const y = Math.floor(row / PIXELS);
  const key = x * SIDE + y;
  if (key !== lastTile.key) {
    if (!tiles.has(key)) tiles.set(key, draw(x, y));
    lastTile = { key, tile: tiles.get(key) };
  }
  return lastTile.tile;
}

/** The pixels that a coastline runs through are not. */
export function isInlandPixel(column: number, row: number): boolean {
  const tile = tileOfPixel(column, row);
  if (!tile) return false;
  const columnInTile = wrapped(column) % PIXELS;
  let run = tile.firstRuns[row % PIXELS];
  while (tile.ends[run] <= columnInTile) run++;
  return tile.kinds[run] === INLAND;
}

/** Visits the land and coast among `width` pixels of a row. `start` and `end` count from `left`. */
export function forEachLandRun(
  left: number,
  row: number,
  width: number,
  visit: (start: number, end: number) => void,
): void {
  for (let tileLeft = -(wrapped(left) % PIXELS); tileLeft < width; tileLeft += PIXELS) {
    const tile = tileOfPixel(left + tileLeft, row);
    if (!tile) continue;
    const beyond = Math.min(width, tileLeft + PIXELS);
    let start = tileLeft;
    for (let run = tile.firstRuns[row % PIXELS]; start < beyond; run++) {
      const end = tileLeft + tile.ends[run];
      if (end > 0 && tile.kinds[run] !== SEA) visit(Math.max(0, start), Math.min(width, end));
      start = end;
    }
  }
}

/** Of a square that is smaller than a tile. If so, it has no land. */
export function isInSeaTiles(left: number, top: number, side: number): boolean {
  const corners = [0, side - 1];
  return corners.every((across) => corners.every((down) => !tileOfPixel(left + across, top + down)));
}
