/** How much of a passage is left from a position. Routes bend, and ships slow down near their ends, so distance alone misleads. */
import { METRES_PER_DEGREE, type Position, RADIANS, wrapDegrees } from '../ais/geodesy.js';
import { magnitude } from '../ais/legs.js';
import { median } from '../util/statistics.js';

/** The median position of the passages at equal fractions of their time. Each path alternates latitudes and longitudes. */
export function typicalPath(paths: number[][]): Position[] {
  return Array.from({ length: paths[0].length / 2 }, (_, point) => {
    const origin = paths[0][2 * point + 1];
    const east = median(paths.map((path) => wrapDegrees(path[2 * point + 1] - origin)));
    return { lat: median(paths.map((path) => path[2 * point])), lon: wrapDegrees(origin + east) };
  });
}

/** The share of the passage's time that is left at a position. It is over 1 for a position before the path's start. */
export function shareLeft(path: Position[], position: Position): number {
  // In metres east and north of the position.
  const points = path.map(({ lat, lon }) => [
    wrapDegrees(lon - position.lon) * Math.cos(position.lat * RADIANS) * METRES_PER_DEGREE,
    (lat - position.lat) * METRES_PER_DEGREE,
  ]);
  const legs = points.slice(1).map(([x, y], index) => {
    const [startX, startY] = points[index];
    const metres = magnitude(x - startX, y - startY);
    // The leg's nearest point is the fraction `along` of its way, and `aside` metres from the position.
    const projected = metres === 0 ? 0 : -(startX * (x - startX) + startY * (y - startY)) / metres ** 2;
    const along = Math.min(1, Math.max(0, projected));
    const aside = magnitude(startX + along * (x - startX), startY + along * (y - startY));
    return { index, metres, along, aside };
  });
  const { index, metres, along, aside } = legs.reduce((best, leg) => (leg.aside < best.aside ? leg : best));
  const pathMetres = legs.reduce((sum, leg) => sum + leg.metres, 0);
  const ahead = legs.slice(index + 1).reduce((sum, leg) => sum + leg.metres, (1 - along) * metres);
  // Beside the path a vessel closes in as it goes; before its start it must first get there.
  const detour = index === 0 && along === 0 ? aside : magnitude(ahead, aside) - ahead;
  return 1 - (index + along) / legs.length + detour / Math.max(1, pathMetres);
}
