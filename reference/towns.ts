import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { PointIndex } from '../ais/point-index.js';
import type { Town } from '../ais/ports/harbours.js';

let towns: PointIndex<Town> | undefined;

/** The coastal towns that ship with Wakeline. Harbours that no list has are named after them. */
export function loadTowns(): PointIndex<Town> {
  if (towns) return towns;
  const [_header, ...lines] = gunzipSync(readFileSync(join(import.meta.dirname, 'towns.csv.gz')))
    .toString()
    .trim()
    .split('\n');
  towns = new PointIndex(
    lines
      .map((line) => line.split(','))
      .map(([name, countryCode, lat, lon]) => ({ name, countryCode, lat: Number(lat), lon: Number(lon) })),
  );
  return towns;
}
