import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Duck } from '../../dist/store/lake/duck.js';
import { literal } from '../../dist/util/sql-text.js';
import { dataPath } from '../detection/data.mjs';

/** SQL for a file of the reference data. */
export const table = (path) => literal(dataPath(path));
export const query = (sql) => Duck.use((duck) => duck.rows(sql));
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** A third of the vessels, which nothing is fitted to. */
export const isKeptAside = (mmsi) => crc32(String(mmsi)) % 3 === 0;

/** Loads a query's rows as a file of reports. */
export async function load(home, name, sql, ...flags) {
  const source = join(home.folder, `${name}.parquet`);
  await Duck.use((duck) => duck.copy(sql, source));
  const month = (end) => `strftime(${end}(BaseDateTime), '%Y-%m')`;
  const [{ first, last }] = await query(
    `SELECT ${month('min')} AS first, ${month('max')} AS last FROM ${literal(source)}`,
  );
  return home.wakeline('backfill', '--from', first, '--to', last, '--source', source, ...flags);
}
