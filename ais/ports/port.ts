import { FarIndex } from '../far-index.js';
import { METRES_PER_NM, type Position } from '../geodesy.js';

/** Its position is NaN if no list gives one. */
export interface Port extends Position {
  name: string;
  /** Empty if it has none. */
  locode: string;
  country: string;
  /** ISO 3166 alpha-2. */
  countryCode?: string;
  /** The code and the name of its state or province, where crews add one. */
  region?: string[];
  /** The World Port Index's class; empty for a port that is not in it. */
  size: string;
  otherNames?: string[];
  otherLocodes?: string[];
  /** The code of the port whose visits this one's count as. */
  partOf?: string;
  /** Only for a port that a user added: every berth within this distance belongs to it. */
  radiusMetres?: number;
}

/** How tables and answers name a port. */
export interface PortName {
  name: string;
  locode: string | null;
}

export const nameOf = ({ name, locode }: Port): PortName => ({ name, locode: locode || null });

/** What tells ports apart. Names alone do not: there are three Portlands. */
export const portId = ({ name, locode, lat, lon, radiusMetres }: Port): string =>
  locode || (radiusMetres ? name : `${name} (${lat.toFixed(2)} ${lon.toFixed(2)})`);

export const namesOf = ({ name, otherNames = [] }: Port): string[] => [name, ...otherNames];

/** "Portland, Maine, United States (USPWM)". Without a code, its id stands for its name. */
export function describePort(port: Port): string {
  const place = [port.region?.at(-1), port.country].filter(Boolean);
  return port.locode ? `${[port.name, ...place].join(', ')} (${port.locode})` : [portId(port), ...place].join(', ');
}

const COUNTRIES = new Intl.DisplayNames('en', { type: 'region' });

export const countryName = (code: string): string => (code && COUNTRIES.of(code)) || code;

const SIZES = ['Very Small', 'Small', 'Medium', 'Large'];

/** From 0, for a port that is not in the World Port Index, to 4 for a large one. A user's own counts as large. */
export const sizeRank = (port: Port): number => (port.radiusMetres ? SIZES.length : SIZES.indexOf(port.size) + 1);

/** The World Port Index gives a point to the nearest minute of arc; its size class suggests how far the berths reach. */
const RADIUS_NM: Record<string, number> = { Large: 3, Medium: 2, Small: 1.5 };

export const portRadiusMetres = (port: Port): number =>
  port.radiusMetres ?? (RADIUS_NM[port.size] ?? 1) * METRES_PER_NM;

export const slug = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');

const indexes = new WeakMap<Port[], FarIndex<Port>>();

/** At any distance; the first of equally near ones. There must be some. */
export function nearestPort(ports: Port[], position: Position): Port {
  const index = indexes.get(ports) ?? new FarIndex(ports);
  indexes.set(ports, index);
  return index.nearest(position) as Port;
}
