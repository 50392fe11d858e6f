/** Boxes, polygons and lines on the map, as users give them for filters, zones and routes; and whether a leg enters or crosses one. */

import { z } from 'zod';
import { InputError } from '../util/errors.js';
import { roundTo } from '../util/statistics.js';
import { METRES_PER_DEGREE, type Position, RADIANS, wrapDegrees } from './geodesy.js';

/** West, south, east, north. A west greater than the east spans the antimeridian. */
export type Box = [west: number, south: number, east: number, north: number];

/** GeoJSON MultiPolygon coordinates. Longitudes run on past 180 where an area spans the antimeridian. */
export type Polygons = number[][][][];

/** GeoJSON MultiLineString coordinates. */
export type Lines = number[][][];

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

const points = z.array(z.tuple([z.number().min(-360).max(360), z.number().min(-90).max(90)], z.number()));

/** Reads geometries of one type, single or multiple, bare or in features, as a list of their coordinates. */
function geoJsonOf<Shape>(type: string, shape: z.ZodType<Shape>): z.ZodType<Shape[]> {
  const geometry = z.union([
    z.object({ type: z.literal(type), coordinates: shape }).transform(({ coordinates }) => [coordinates]),
    z
      .object({ type: z.literal(`Multi${type}`), coordinates: z.array(shape) })
      .transform(({ coordinates }) => coordinates),
  ]);
  const feature = z.object({ geometry }).transform((each) => each.geometry);
  return z.union([
    geometry,
    feature,
    z.object({ features: z.array(feature) }).transform((all) => all.features.flat(1) as Shape[]),
  ]);
}

export interface ZoneShape {
  area: Polygons;
  lines: Lines;
}

/** A zone is either an area to keep out of, or the line of a cable or pipeline. */
export function geoJsonZone(document: unknown): ZoneShape {
  const lines = geoJsonOf('LineString', points.min(2)).safeParse(document).data;
  if (!lines?.length && JSON.stringify(document).includes('LineString'))
    throw new InputError(
      'A cable in GeoJSON must hold only lines, in WGS84 degrees with longitude first. Add areas as zones of their own.',
    );
  if (!lines?.length) return { area: geoJsonPolygons(document), lines: [] };
  if (lines.flat().length > MAX_AREA_VERTICES)
    throw new InputError(`A cable may have ${MAX_AREA_VERTICES} vertices at most. Simplify it.`);
  return { area: [], lines: lines.map((line) => line.map(([lon, lat]) => [lon, lat])) };
}

/** Whether the straight way between two positions crosses one of the lines. */
export function crosses(lines: Lines, from: Position, to: Position): boolean {
  const east = wrapDegrees(to.lon - from.lon);
  const north = to.lat - from.lat;
  return lines.some((line) =>
    line.slice(1).some(([lon, lat], index) => {
      const x = wrapDegrees(line[index][0] - from.lon);
      const y = line[index][1] - from.lat;
      return crossingShare(east, north, x, y, wrapDegrees(lon - line[index][0]), lat - line[index][1]) !== undefined;
    }),
  );
}

/** The fraction of a leg (`east`, `north`) at which it crosses an edge that starts at `x`, `y` from the leg's start; undefined if it does not. */
function crossingShare(
  east: number,
  north: number,
  x: number,
  y: number,
  edgeEast: number,
  edgeNorth: number,
): number | undefined {
  const cross = east * edgeNorth - north * edgeEast;
  const alongLeg = (x * edgeNorth - y * edgeEast) / cross;
  const alongEdge = (x * north - y * east) / cross;
  return alongLeg >= 0 && alongLeg <= 1 && alongEdge >= 0 && alongEdge <= 1 ? alongLeg : undefined;
}

export function geoJsonPolygons(document: unknown): Polygons {
  const polygons = geoJsonOf('Polygon', z.array(points.min(3)).min(1)).safeParse(document).data;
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
      const isClosed = String(corners[0]) === String(corners.at(-1));
      return isClosed ? corners : [...corners, corners[0]];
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
    const lons = corners.map(([lon]) => lon);
    const lats = corners.map(([, lat]) => lat);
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
          const [x1, y1] = ring[i - 1];
          const [x2, y2] = ring[i];
          // A point is inside if a ray from it to the east crosses the outline an odd number of times.
          const spansLatitude = y1 > lat !== y2 > lat;
          if (spansLatitude && x < x1 + ((lat - y1) * (x2 - x1)) / (y2 - y1)) inside = !inside;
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
        const [x1, y1] = ring[i - 1];
        const [x2, y2] = ring[i];
        const alongLeg = crossingShare(east, north, x1 - x, y1 - lat1, x2 - x1, y2 - y1);
        if (alongLeg !== undefined) {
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

  /** The same longitude, moved by 360° if the area lies across the antimeridian from it. */
  private unwrap(lon: number): number {
    return Math.abs(lon - this.middleLon) <= 180 ? lon : this.middleLon + wrapDegrees(lon - this.middleLon);
  }
}

/** Refuses a route whose two ends overlap. */
export function requireApart(from: Polygons, to: Polygons): void {
  if (new Area(from).touches(new Area(to)))
    throw new InputError(
      'The two areas overlap, so a vessel could arrive before it left. Give smaller ones, as boxes.',
    );
}
