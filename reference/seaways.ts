import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Seaways } from '../ais/seaways.js';
import { isInland } from './shore.js';
import { WATERWAYS } from './waterways.js';

let seaways: Seaways | undefined;

/** The network of sea routes that ships with Wakeline. */
export function loadSeaways(): Seaways {
  if (seaways) return seaways;
  const bytes = Uint8Array.from(gunzipSync(readFileSync(join(import.meta.dirname, 'seaways.bin.gz'))));
  seaways = new Seaways(new Int32Array(bytes.buffer), WATERWAYS, isInland);
  return seaways;
}
