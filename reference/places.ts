import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { PlaceIndex } from '../ais/place-index.js';
import { loadPorts } from './ports.js';
import { metresFromLand } from './shore.js';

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
