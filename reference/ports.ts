import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import type { Port } from '../ais/ports.js';

let ports: Port[] | undefined;

export function loadPorts(): Port[] {
  ports ??= parse<Record<keyof Port, string>>(readFileSync(join(import.meta.dirname, 'ports.csv')), {
    columns: true,
  }).map((row) => ({ ...row, lat: Number(row.lat), lon: Number(row.lon) }));
  return ports;
}
