import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import type { Port } from '../ais/ports.js';
import { packageFile } from './package-files.js';

export function loadPorts(): Port[] {
  const rows = parse<Record<keyof Port, string>>(readFileSync(packageFile('samples/ports.csv')), { columns: true });
  return rows.map((row) => ({ ...row, lat: Number(row.lat), lon: Number(row.lon) }));
}
