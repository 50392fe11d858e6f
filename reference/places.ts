import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { GroundAt } from '../ais/false-positions.js';
import type { Position } from '../ais/geodesy.js';
import { PlaceIndex } from '../ais/place-index.js';
import { loadPorts } from './ports.js';
import { isInland, metresFromLand } from './shore.js';

let places: PlaceIndex | undefined;

/** The ports, anchorages and coasts that ship with Wakeline. */
export function loadPlaces(): PlaceIndex {
  if (places) return places;
  const [_header, ...lines] = gunzipSync(readFileSync(join(import.meta.dirname, 'anchorages.csv.gz')))
    .toString()
    .trim()
    .split('\n');
  const anchorages = lines.map((line) => line.split(',').map(Number)).map(([lat, lon]) => ({ lat, lon }));
  places = new PlaceIndex(loadPorts(), anchorages, metresFromLand);
  return places;
}

/** As the places have it, but they are loaded only for a position on land. */
export const groundAt: GroundAt = (place) => (isInland(place) ? loadPlaces().groundAt(place) : 'sea');

export const isInHarbour = (place: Position): boolean => loadPlaces().isInHarbour(place);
