/** Positions that a caller types may be swapped or mistyped. Any answer to those would look right, and be wrong by weeks. */

import { courseDegrees, distanceMetres, KNOT, METRES_PER_NM, metresBetween, wrapDegrees } from '../../ais/geodesy.js';
import { MAX_PORT_METRES } from '../../ais/place-index.js';
import type { Port } from '../../ais/ports/port.js';
import type { Track } from '../../ais/track.js';
import { InputError } from '../../util/errors.js';
import type { Chart } from './chart.js';

const NEAR_METRES = 300 * METRES_PER_NM;
const FAR_METRES = 1000 * METRES_PER_NM;

/** How badly the reported speeds and courses fit these positions. A leg without them counts for nothing. */
function misfit({ time, sog, cog }: Track, lat: Float64Array, lon: Float64Array): number {
  let sum = 0;
  for (let to = 1; to < time.length; to++) {
    const ends = [lat[to - 1], lon[to - 1], lat[to], lon[to]] as const;
    const knotsMadeGood = distanceMetres(...ends) / KNOT / (time[to] - time[to - 1]);
    const degreesOff = Math.abs(wrapDegrees(courseDegrees(...ends) - cog[to]));
    sum += Math.abs(knotsMadeGood - sog[to]) || 0;
    sum += (sog[to] * degreesOff) / 60 || 0;
  }
  return sum;
}

/** Refuses a track that ends far inland, or that makes much more sense with latitude and longitude swapped. */
export function requirePlausibleTrack(track: Track, port: Port | undefined, chart: Chart): void {
  const lat = track.lat[track.lat.length - 1];
  const lon = track.lon[track.lon.length - 1];
  const swapped = Math.abs(lon) <= 85 ? { lat: lon, lon: lat } : undefined;
  if (chart.ports.around({ lat, lon }, MAX_PORT_METRES / 5).length > 0) return;
  if (Math.abs(lat) > 85 || !chart.seaways().isAfloat({ lat, lon })) {
    const hint = swapped && chart.seaways().isAfloat(swapped) ? 'Latitude and longitude may be swapped.' : 'Check it.';
    throw new InputError(`The last position, latitude ${lat} and longitude ${lon}, is far inland. ${hint}`);
  }
  if (!port || !swapped) return;
  const isNearOnlyIfSwapped =
    metresBetween({ lat, lon }, port) > FAR_METRES && metresBetween(swapped, port) < NEAR_METRES;
  if (!isNearOnlyIfSwapped) return;
  // Ships off Somalia really are bound for the North Sea.
  if (chart.ports.around({ lat, lon }, MAX_PORT_METRES).length > 0 || !chart.seaways().isAfloat(swapped)) return;
  if (misfit(track, track.lat, track.lon) < misfit(track, track.lon, track.lat)) return;
  throw new InputError(
    `Latitude and longitude look swapped: the vessel is ${Math.round(metresBetween({ lat, lon }, port) / METRES_PER_NM)} nm from ${port.name}, and near it the other way round. ` +
      'If they are right, give two positions or more, with sog and cog.',
  );
}
