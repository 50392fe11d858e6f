/** The lists of ports that ship with Wakeline. README.md in this folder says where they come from. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { PortDirectory, withOwnPorts } from '../ais/ports/directory.js';
import { countryName, type Port } from '../ais/ports/port.js';

/** Raise it with any change to the lists of ports or towns, so that what was made from them is redone. */
export const PORTS_EDITION = 2;

const listOf = (text: string): string[] => (text ? text.split(';') : []);
const read = (name: string): Buffer => readFileSync(join(import.meta.dirname, name));

function parsePorts(bytes: Buffer): Port[] {
  const names = new Map<string, string>();
  return parse(bytes, { from: 2 }).map(
    ([name, locode, country, countryCode, region, size, lat, lon, otherNames, otherLocodes, partOf]) => {
      if (!names.has(countryCode)) names.set(countryCode, countryName(countryCode));
      return {
        name,
        locode,
        country: country || (names.get(countryCode) as string),
        countryCode,
        region: listOf(region),
        size,
        lat: Number.parseFloat(lat),
        lon: Number.parseFloat(lon),
        otherNames: listOf(otherNames),
        otherLocodes: listOf(otherLocodes),
        partOf,
      };
    },
  );
}

let indexed: Port[] | undefined;
let others: Port[] | undefined;
let last: { added: string; directory: PortDirectory } | undefined;

/** The World Port Index. */
export function loadPorts(): Port[] {
  indexed ??= parsePorts(read('ports.csv'));
  return indexed;
}

/** With the smaller ports of the UN/LOCODE list, a user's own, and the harbours that have been found. */
export function loadDirectory(own: Port[] = [], harbours: Port[] = []): PortDirectory {
  others ??= parsePorts(gunzipSync(read('other-ports.csv.gz')));
  const added = JSON.stringify([own, harbours]);
  if (last?.added !== added)
    last = { added, directory: new PortDirectory(withOwnPorts([...loadPorts(), ...others, ...harbours], own)) };
  return last.directory;
}
