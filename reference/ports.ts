import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import type { Port } from '../ais/ports.js';
import { packageFile } from './package-files.js';

let ports: Port[] | undefined;

export function loadPorts(): Port[] {
  ports ??= parse<Record<keyof Port, string>>(readFileSync(packageFile('reference/ports.csv')), { columns: true }).map(
    (row) => ({ ...row, lat: Number(row.lat), lon: Number(row.lon) }),
  );
  return ports;
}
