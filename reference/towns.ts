import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { PointIndex } from '../ais/point-index.js';
import type { Town } from '../ais/ports/harbours.js';

let towns: PointIndex<Town> | undefined;

export function loadTowns(): PointIndex<Town> {
  if (towns) return towns;
  const [, ...lines] = gunzipSync(readFileSync(join(import.meta.dirname, 'towns.csv.gz')))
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
