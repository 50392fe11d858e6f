/** Boxes as the address holds them. */

import { wrapDegrees } from '../../ais/geodesy.js';
import { shapeOf } from './overlays.js';

/** Undefined if it is none; the API then says what is wrong with it. */
export function boxOf(text?: string): number[] | undefined {
  const box = text?.split(',').map(Number);
  return box?.length === 4 && box.every(Number.isFinite) && Math.abs(box[1]) <= 90 && Math.abs(box[3]) <= 90
    ? box
    : undefined;
}

export function boxText([west, south, east, north]: number[]): string {
  const [left, right] = east - west >= 360 ? [-180, 180] : [west, east].map(wrapDegrees);
  return [left, south, right, north].map((degrees) => Number(degrees.toFixed(4))).join();
}

export function boxShape([west, south, east, north]: number[], label?: string): GeoJSON.Feature {
  const right = east < west ? east + 360 : east;
  const ring = [west, right, right, west, west].map((lon, corner) => [
    lon,
    corner === 2 || corner === 3 ? north : south,
  ]);
  return shapeOf({ type: 'Polygon', coordinates: [ring] }, label ? { label } : {});
}
