import { z } from 'zod';
import { InputError } from './errors.js';
import { METRES_PER_DEGREE, type Position, RADIANS, wrapDegrees } from './geodesy.js';
import { roundTo } from './statistics.js';

/** West, south, east, north. A west greater than the east spans the antimeridian. */
export type Box = [west: number, south: number, east: number, north: number];

/** GeoJSON MultiPolygon coordinates. Longitudes run on past 180 where an area spans the antimeridian. */
export type Polygons = number[][][][];

const MAX_AREA_VERTICES = 10_000;

export function parseBox(text: string): Box {
  const parts = text.split(',').map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
  const [west, south, east, north] = parts;
  const inRange = Math.abs(west) <= 180 && Math.abs(east) <= 180 && south >= -90 && north <= 90;
  if (parts.length !== 4 || !inRange || south >= north || west === east) {
    throw new InputError(
      `"${text}" is not a box. Write west,south,east,north in degrees, longitude first, like -74.08,40.64,-74.06,40.65.`,
    );
  }
  return [west, south, east, north];
}

export function boxPolygons([west, south, east, north]: Box): Polygons {
  const right = east < west ? east + 360 : east;
  // biome-ignore format: one corner a pair
  return [[[[west, south], [right, south], [right, north], [west, north], [west, south]]]];
}

export function circlePolygons({ lat, lon }: Position, radiusMetres: number): Polygons {
  const sides = 16;
  const degrees = radiusMetres / METRES_PER_DEGREE;
  const ring = Array.from({ length: sides + 1 }, (_, corner) => {
    const angle = (2 * Math.PI * (corner % sides)) / sides;
    const east = (degrees * Math.cos(angle)) / Math.cos(lat * RADIANS);
    return [roundTo(lon + east, 5), roundTo(lat + degrees * Math.sin(angle), 5)];
  });
  return [[ring]];
}

const rings = z.array(
  z.array(z.tuple([z.number().min(-360).max(360), z.number().min(-90).max(90)], z.number())).min(3),
);
const geometry = z.union([
  z.object({ type: z.literal('Polygon'), coordinates: rings.min(1) }).transform((shape) => [shape.coordinates]),
  z
    .object({ type: z.literal('MultiPolygon'), coordinates: z.array(rings.min(1)) })
    .transform((shape) => shape.coordinates),
]);
const feature = z.object({ geometry }).transform((shape) => shape.geometry);
const geoJson = z.union([
  geometry,
  feature,
  z.object({ features: z.array(feature) }).transform((all) => all.features.flat()),
]);

export function geoJsonPolygons(document: unknown): Polygons {
  const polygons = geoJson.safeParse(document).data;
  if (!polygons?.length) {
    throw new InputError('An area in GeoJSON must hold only polygons, in WGS84 degrees with longitude first.');
  }
  if (polygons.flat(2).length > MAX_AREA_VERTICES) {
    throw new InputError(`An area may have ${MAX_AREA_VERTICES} vertices at most. Simplify it.`);
  }
  // Halves that GeoJSON splits at the antimeridian are put side by side again.
  const origin = polygons[0][0][0][0];
  const near = (lon: number): number => (Math.abs(lon - origin) > 180 ? origin + wrapDegrees(lon - origin) : lon);
  return polygons.map((polygon) =>
    polygon.map((ring) => {
      const corners = ring.map(([lon, lat]) => [near(lon), lat]);
      return String(corners[0]) === String(corners.at(-1)) ? corners : [...corners, corners[0]];
    }),
  );
}

export class Area {
  /** Its west and east may lie beyond ±180. */
  readonly bounds: Box;
  readonly centre: Position;
  private readonly middleLon: number;

  constructor(private readonly polygons: Polygons) {
    const corners = polygons.flat(2);
    const [lons, lats] = [corners.map(([lon]) => lon), corners.map(([, lat]) => lat)];
    this.bounds = [Math.min(...lons), Math.min(...lats), Math.max(...lons), Math.max(...lats)];
    this.middleLon = (this.bounds[0] + this.bounds[2]) / 2;
    this.centre = { lat: (this.bounds[1] + this.bounds[3]) / 2, lon: wrapDegrees(this.middleLon) };
  }

  contains(lat: number, lon: number): boolean {
    const x = this.unwrap(lon);
    const { bounds } = this;
    if (lat < bounds[1] || lat > bounds[3] || x < bounds[0] || x > bounds[2]) return false;
    return this.polygons.some((polygon) => {
      let inside = false;
      for (const ring of polygon) {
        for (let i = 1; i < ring.length; i++) {
          const [[x1, y1], [x2, y2]] = [ring[i - 1], ring[i]];
          if (y1 > lat !== y2 > lat && x < x1 + ((lat - y1) * (x2 - x1)) / (y2 - y1)) inside = !inside;
        }
      }
      return inside;
    });
  }

  /** The fractions of a leg at which it is first and last in the area; undefined if it never is. */
  overlap(lat1: number, lon1: number, lat2: number, lon2: number): [first: number, last: number] | undefined {
    const { bounds } = this;
    if ((lat1 < bounds[1] && lat2 < bounds[1]) || (lat1 > bounds[3] && lat2 > bounds[3])) return undefined;
    const x = this.unwrap(lon1);
    const east = wrapDegrees(lon2 - lon1);
    const north = lat2 - lat1;
    if (Math.max(x, x + east) < bounds[0] || Math.min(x, x + east) > bounds[2]) return undefined;

    let first = this.contains(lat1, lon1) ? 0 : Number.POSITIVE_INFINITY;
    let last = this.contains(lat2, lon2) ? 1 : Number.NEGATIVE_INFINITY;
    if (first === 0 && last === 1) return [0, 1];
    for (const ring of this.polygons.flat()) {
      for (let i = 1; i < ring.length; i++) {
        const [[x1, y1], [x2, y2]] = [ring[i - 1], ring[i]];
        const cross = east * (y2 - y1) - north * (x2 - x1);
        const alongLeg = ((x1 - x) * (y2 - y1) - (y1 - lat1) * (x2 - x1)) / cross;
        const alongEdge = ((x1 - x) * north - (y1 - lat1) * east) / cross;
        if (alongLeg >= 0 && alongLeg <= 1 && alongEdge >= 0 && alongEdge <= 1) {
          first = Math.min(first, alongLeg);
          last = Math.max(last, alongLeg);
        }
      }
    }
    if (first > 1 && last < 0) return undefined;
    return [Math.min(first, 1), Math.max(last, 0)];
  }

  /** Whether the two share any point. */
  touches(other: Area): boolean {
    const meets = (area: Area, outline: Area): boolean =>
      outline.polygons
        .flat()
        .some((ring) => ring.slice(1).some(([lon, lat], i) => area.overlap(ring[i][1], ring[i][0], lat, lon)));
    return meets(this, other) || meets(other, this);
  }

  private unwrap(lon: number): number {
    return Math.abs(lon - this.middleLon) <= 180 ? lon : this.middleLon + wrapDegrees(lon - this.middleLon);
  }
}

/** For the two ends of a route. */
export function requireApart(from: Polygons, to: Polygons): void {
  if (new Area(from).touches(new Area(to)))
    throw new InputError(
      'The two areas overlap, so a vessel could arrive before it left. Give smaller ones, as boxes.',
    );
}
