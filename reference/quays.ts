/** How far a position is from the coastline itself, to tell a quay from an anchorage a few hundred metres off. */

import { METRES_PER_DEGREE, type Position, RADIANS } from '../ais/geodesy.js';
import { mercatorX, mercatorY } from '../ais/mercator.js';
import { landRings, MAX_LAND_ZOOM } from './coastlines.js';
import { metresFromLand } from './shore.js';

const NEAR_METRES = 1500;
const TILES = 2 ** MAX_LAND_ZOOM;
/** A tile's edges are sorted into bands from north to south, each at least NEAR_METRES high up to 78°. */
const BANDS = 40 * TILES;

/** The edges of the tile that was last asked about. */
let tile = { key: Number.NaN, bands: new Map<number, number[]>() };

/** Each edge is four numbers: its start, and the step to its end. It is listed in the bands that it touches, and in their neighbours. */
function edgesByBand(x: number, y: number): Map<number, number[]> {
  const bands = new Map<number, number[]>();
  for (const ring of landRings({ z: MAX_LAND_ZOOM, x, y })) {
    for (let at = 1; at < ring.length; at++) {
      const [x1, y1] = ring[at - 1];
      const [x2, y2] = ring[at];
      const firstBand = Math.floor(Math.min(y1, y2) * BANDS) - 1;
      const lastBand = Math.max(y1, y2) * BANDS + 1;
      for (let band = firstBand; band <= lastBand; band++) {
        const edges = bands.get(band) ?? [];
        edges.push(x1, y1, x2 - x1, y2 - y1);
        bands.set(band, edges);
      }
    }
  }
  return bands;
}

function edgesNear(east: number, south: number): number[] {
  const x = Math.floor(east * TILES);
  const y = Math.floor(south * TILES);
  const key = x * TILES + y;
  if (tile.key !== key) tile = { key, bands: edgesByBand(x, y) };
  return tile.bands.get(Math.floor(south * BANDS)) ?? [];
}

/** Negative inland. Beyond 1,500 m it is as rough as `metresFromLand`. It is quick for positions that come in order of place. */
export function metresFromQuay(place: Position): number {
  const rough = metresFromLand(place);
  if (rough > NEAR_METRES) return rough;
  if (rough < 0) return -NEAR_METRES;
  const east = mercatorX(place.lon);
  const south = mercatorY(place.lat);
  const edges = edgesNear(east, south);
  let nearest = Number.POSITIVE_INFINITY;
  let isInside = false;
  for (let at = 0; at < edges.length; at += 4) {
    const x = edges[at] - east;
    const y = edges[at + 1] - south;
    const dx = edges[at + 2];
    const dy = edges[at + 3];
    const along = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy) || 0));
    nearest = Math.min(nearest, (x + along * dx) ** 2 + (y + along * dy) ** 2);
    // A point is on land if a ray from it to the east crosses the coast an odd number of times.
    const spansLatitude = y > 0 !== y + dy > 0;
    if (spansLatitude && x - (y * dx) / dy > 0) isInside = !isInside;
  }
  const metres = Math.min(NEAR_METRES, Math.sqrt(nearest) * 360 * METRES_PER_DEGREE * Math.cos(place.lat * RADIANS));
  return isInside ? -metres : metres;
}
