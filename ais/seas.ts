/**
 * Models and traffic statistics belong to one sea, so that data from one changes nothing in another. The borders are
 * fixed: borders drawn from the data would move whenever more is loaded.
 */

import type { Box } from './areas.js';
import type { Position } from './geodesy.js';
import type { Track } from './track.js';

/** The first box that holds a position names its sea. */
// biome-ignore format: west, south, east, north
export const SEAS: [name: string, box: Box][] = [
  ['gulf-of-mexico', [-99, 18, -81.8, 36]],
  ['great-lakes', [-93, 41, -75.5, 50]],
  ['north-east-pacific', [-180, 15, -99, 75]],
  ['caribbean', [-89, 8, -58, 23.5]],
  ['north-west-atlantic', [-99, 23.5, -40, 66]],
  ['baltic', [12.3, 53, 31, 66]],
  ['north-sea', [-2, 49, 12.3, 62]],
  ['black-sea', [27, 40.9, 43, 48]],
  ['mediterranean', [-5.6, 30, 37, 40.9]],
  ['mediterranean', [0, 40.9, 27, 46]],
  ['north-east-atlantic', [-40, 23.5, 45, 82]],
  ['red-sea-and-gulf', [32, 10, 60, 31]],
  ['south-east-asia', [95, -10, 135, 20]],
  ['north-west-pacific', [105, 20, 180, 66]],
  ['arctic', [-180, 66, 180, 90]],
  ['indian-ocean', [20, -90, 130, 31]],
  ['south-atlantic', [-68, -90, 20, 23.5]],
];
export const ELSEWHERE = 'south-pacific';
export const SEA_NAMES = [...new Set(SEAS.map(([name]) => name)), ELSEWHERE];
/** Stands for the sea of a model that was trained on all of them. */
export const ALL_SEAS = 'all-seas';

export function seaOf({ lat, lon }: Position): string {
  const found = SEAS.find(
    ([, [west, south, east, north]]) => lat >= south && lat <= north && lon >= west && lon <= east,
  );
  return found?.[0] ?? ELSEWHERE;
}

export const seaOfTrack = ({ lat, lon }: Track): string =>
  seaOf({ lat: lat[lat.length >> 1], lon: lon[lon.length >> 1] });
