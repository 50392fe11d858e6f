/** Distances and bearings on a sphere of the Earth's mean radius, within 0.6% of WGS84. */

export interface Position {
  lat: number;
  lon: number;
}

export interface TimedPosition extends Position {
  time: number;
}

export const METRES_PER_NM = 1852;
/** Metres a second in one knot. */
export const KNOT = METRES_PER_NM / 3600;
export const RADIANS = Math.PI / 180;
const EARTH_RADIUS_M = 6_371_008.8;
export const METRES_PER_DEGREE = EARTH_RADIUS_M * RADIANS;

/** Below this many degrees a flat map is right to 1 part in 10,000, and several times quicker. */
const FLAT_DEGREES = 0.2;

/** The same angle in [-180, 180): a longitude, or the shorter way round between two. */
export function wrapDegrees(degrees: number): number {
  return degrees >= -180 && degrees < 180 ? degrees : degrees - 360 * Math.floor((degrees + 180) / 360);
}

export const compassDegrees = (degrees: number): number => degrees - 360 * Math.floor(degrees / 360);

export function distanceMetres(lat1: number, lon1: number, lat2: number, lon2: number): number {
  const north = lat2 - lat1;
  const east = wrapDegrees(lon2 - lon1);
  if (Math.abs(north) < FLAT_DEGREES && Math.abs(east) < FLAT_DEGREES) {
    const scaledEast = east * Math.cos((lat1 + north / 2) * RADIANS);
    return METRES_PER_DEGREE * Math.sqrt(north * north + scaledEast * scaledEast);
  }
  const haversine =
    Math.sin((north * RADIANS) / 2) ** 2 +
    Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS) * Math.sin((east * RADIANS) / 2) ** 2;
  return 2 * EARTH_RADIUS_M * Math.asin(Math.min(1, Math.sqrt(haversine)));
}

/** A quick upper bound on the distance. It answers most questions of "is it within so many metres" by itself. */
export const metresAtMost = (lat1: number, lon1: number, lat2: number, lon2: number): number =>
  (Math.abs(lat2 - lat1) + Math.abs(lon2 - lon1)) * (METRES_PER_DEGREE + 1);

const TENTHS = 3600;
const SINES = Float64Array.from({ length: TENTHS }, (_, tenths) => Math.sin((tenths / 10) * RADIANS));
const COSINES = Float64Array.from({ length: TENTHS }, (_, tenths) => Math.cos((tenths / 10) * RADIANS));

/** The sine of an angle in degrees. Reported courses are whole tenths of a degree, and those are looked up in a table. */
export function sineOf(degrees: number): number {
  const tenths = (degrees * 10 + 0.5) | 0;
  const isInTable = tenths >= 0 && tenths < TENTHS && tenths / 10 === degrees;
  return isInTable ? SINES[tenths] : Math.sin(degrees * RADIANS);
}

export function cosineOf(degrees: number): number {
  const tenths = (degrees * 10 + 0.5) | 0;
  const isInTable = tenths >= 0 && tenths < TENTHS && tenths / 10 === degrees;
  return isInTable ? COSINES[tenths] : Math.cos(degrees * RADIANS);
}

export const metresBetween = (a: Position, b: Position): number => distanceMetres(a.lat, a.lon, b.lat, b.lon);

/** From a place to the nearest point of a short leg. */
export function metresFromLeg(place: Position, lat1: number, lon1: number, lat2: number, lon2: number): number {
  const scale = Math.cos(place.lat * RADIANS);
  const x = wrapDegrees(lon1 - place.lon) * scale;
  const y = lat1 - place.lat;
  const east = wrapDegrees(lon2 - lon1) * scale;
  const north = lat2 - lat1;
  const along = Math.max(0, Math.min(1, -(x * east + y * north) / (east * east + north * north) || 0));
  return METRES_PER_DEGREE * Math.sqrt((x + along * east) ** 2 + (y + along * north) ** 2);
}

/** The course at the middle of a leg, clockwise from north. */
export function courseDegrees(lat1: number, lon1: number, lat2: number, lon2: number): number {
  const east = wrapDegrees(lon2 - lon1) * Math.cos(((lat1 + lat2) / 2) * RADIANS);
  return compassDegrees(Math.atan2(east, lat2 - lat1) / RADIANS);
}

export const courseBetween = (from: Position, to: Position): number =>
  courseDegrees(from.lat, from.lon, to.lat, to.lon);

/** The place a short way off on this course. */
export function displaced({ lat, lon }: Position, course: number, metres: number): Position {
  const degrees = metres / METRES_PER_DEGREE;
  const east = (degrees * Math.sin(course * RADIANS)) / Math.cos(lat * RADIANS);
  return { lat: lat + degrees * Math.cos(course * RADIANS), lon: wrapDegrees(lon + east) };
}

/** The point `fraction` of the way along the great circle. */
export function interpolate(lat1: number, lon1: number, lat2: number, lon2: number, fraction: number): Position {
  const east = wrapDegrees(lon2 - lon1);
  if (Math.abs(lat2 - lat1) < FLAT_DEGREES && Math.abs(east) < FLAT_DEGREES) {
    return { lat: lat1 + (lat2 - lat1) * fraction, lon: wrapDegrees(lon1 + east * fraction) };
  }
  const angle = distanceMetres(lat1, lon1, lat2, lon2) / EARTH_RADIUS_M;
  const first = Math.sin((1 - fraction) * angle);
  const second = Math.sin(fraction * angle);
  const x = first * Math.cos(lat1 * RADIANS) + second * Math.cos(lat2 * RADIANS) * Math.cos(east * RADIANS);
  const y = second * Math.cos(lat2 * RADIANS) * Math.sin(east * RADIANS);
  const z = first * Math.sin(lat1 * RADIANS) + second * Math.sin(lat2 * RADIANS);
  return { lat: Math.atan2(z, Math.hypot(x, y)) / RADIANS, lon: wrapDegrees(lon1 + Math.atan2(y, x) / RADIANS) };
}

export const describeMetres = (metres: number): string =>
  metres < METRES_PER_NM ? `${Math.round(metres / 10) * 10} m` : `${(metres / METRES_PER_NM).toFixed(1)} nm`;

/** The cell size of the traffic summaries: about 11 km. */
export const CELL_DEGREES = 0.1;

export const COMPASS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];
export const compassPoint = (from: Position, to: Position): string =>
  COMPASS[Math.round(courseBetween(from, to) / 45) % COMPASS.length];

/** A key for the square degree that holds a position. */
export const squareDegreeOf = ({ lat, lon }: Position): number => Math.floor(lat) * 360 + Math.floor(wrapDegrees(lon));
