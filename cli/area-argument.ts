import { readFileSync, statSync } from 'node:fs';
import {
  boxPolygons,
  circlePolygons,
  geoJsonPolygons,
  geoJsonZone,
  type Polygons,
  parseBox,
  type ZoneShape,
} from '../ais/areas.js';
import { requireLocated } from '../ais/ports/directory.js';
import { type Port, portRadiusMetres } from '../ais/ports/port.js';
import { loadDirectory } from '../reference/ports.js';
import { InputError, messageOf, NotFoundError } from '../util/errors.js';
import { parsedBy } from './options.js';

export const AREA_HELP = 'west,south,east,north, a GeoJSON file, a port name or a UN/LOCODE';
const MAX_FILE_BYTES = 10_000_000;

function readGeoJson(path: string): unknown {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw new Error(`it is over the limit of ${MAX_FILE_BYTES} bytes`);
    const bytes = readFileSync(path);
    // Windows tools write a byte-order mark, and PowerShell writes UTF-16.
    return JSON.parse(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes));
  } catch (error) {
    throw new InputError(`Cannot read ${path} as GeoJSON: ${messageOf(error)}.`);
  }
}

const isFile = (text: string): boolean =>
  /\.(geo)?json$/i.test(text) || statSync(text, { throwIfNoEntry: false })?.isFile() === true;

function portNamed(text: string): Port {
  try {
    return requireLocated(loadDirectory().find(text));
  } catch (error) {
    if (!(error instanceof NotFoundError)) throw error;
    throw new InputError(`"${text}" is no box (west,south,east,north) or GeoJSON file. ${error.message}`);
  }
}

function areaOf(text: string): Polygons {
  if (/^[-+\d.,;\s]+$/.test(text)) return boxPolygons(parseBox(text));
  if (isFile(text)) return geoJsonPolygons(readGeoJson(text));
  const port = portNamed(text);
  return circlePolygons(port, portRadiusMetres(port));
}

export const parseArea = parsedBy(areaOf);
export const parseZone = parsedBy(
  (text): ZoneShape => (isFile(text) ? geoJsonZone(readGeoJson(text)) : { area: areaOf(text), lines: [] }),
);
