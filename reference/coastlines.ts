/** The bundled coastlines, which the build cuts into vector tiles. */

import { existsSync, readFileSync } from 'node:fs';
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import type { Tile } from '../ais/mercator.js';
import { packageFile } from './package-files.js';

/** Maps enlarge these further. */
export const MAX_LAND_ZOOM = 7;
export const LAND_CREDIT = '© OpenStreetMap contributors';

/** Undefined where there is only sea. */
export function landTile({ z, x, y }: Tile): Buffer | undefined {
  const path = packageFile(`dist/land/${z}-${x}-${y}.mvt`);
  return existsSync(path) ? readFileSync(path) : undefined;
}

/** A tile's outlines, in Mercator's units. */
export function landRings(tile: Tile): number[][][] {
  const bytes = landTile(tile);
  if (!bytes) return [];
  const { land } = new VectorTile(new PbfReader(bytes)).layers;
  const place = (index: number, within: number): number => (index + within / land.extent) / 2 ** tile.z;
  return Array.from({ length: land.length }, (_, index) => land.feature(index).loadGeometry())
    .flat()
    .map((ring) => ring.map(({ x, y }) => [place(tile.x, x), place(tile.y, y)]));
}
