import { InputError } from './errors.js';
import { METRES_PER_NM, metresBetween, type Position } from './geodesy.js';

export interface Port extends Position {
  name: string;
  locode: string;
  country: string;
  size: string;
}

/** The World Port Index gives a point to the nearest minute of arc; its size class suggests how far the berths reach. */
const RADIUS_NM: Record<string, number> = { Large: 3, Medium: 2, Small: 1.5 };

export const portRadiusMetres = (port: Port): number => (RADIUS_NM[port.size] ?? 1) * METRES_PER_NM;

export const slug = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');

/** Finds a port by its name, "name, country" or UN/LOCODE. */
export function findPort(ports: Port[], query: string): Port {
  const wanted = slug(query);
  const label = (port: Port): string => `${port.name}, ${port.country}`;
  const matches = ports.filter(
    (port) =>
      slug(port.name) === wanted ||
      slug(label(port)) === wanted ||
      (port.locode !== '' && slug(port.locode) === wanted.replace('-', '')),
  );
  if (matches.length === 1) return matches[0];
  const list = (some: Port[]): string => some.map((port) => `"${label(port)}" (${port.lat}, ${port.lon})`).join('; ');
  if (matches.length > 1) {
    throw new InputError(`Several ports are called "${query}": ${list(matches)}. Add the country, or give a box.`);
  }
  const similar = wanted.length < 3 ? [] : ports.filter((port) => slug(port.name).includes(wanted)).slice(0, 5);
  throw new InputError(
    `"${query}" is no box (west,south,east,north), GeoJSON file, port name or UN/LOCODE in the port list. ` +
      (similar.length > 0 ? `Did you mean ${list(similar)}?` : "Few listed ports have a code: try the port's name."),
  );
}

export function nearestPort(ports: Port[], position: Position): Port {
  return ports.reduce((best, port) => (metresBetween(port, position) < metresBetween(best, position) ? port : best));
}
