/** The flag of an MMSI and the sea of a position in DuckDB's SQL, written from the same tables that `ais/` uses. */

import { FLAG_BY_MID, MID, NINE_DIGITS } from '../../ais/flags.js';
import { ELSEWHERE, SEAS } from '../../ais/seas.js';

export function flagSql(mmsi: string): string {
  const flags = [...FLAG_BY_MID].map(([mid, flag]) => `'${mid}': '${flag}'`);
  return `
    CASE WHEN regexp_matches(${mmsi}, '${NINE_DIGITS.source}')
    THEN MAP {${flags.join(',')}}[regexp_extract(${mmsi}, '${MID.source}', 1)] END`;
}

export function seaSql(lat: string, lon: string): string {
  const cases = SEAS.map(
    ([name, [west, south, east, north]]) =>
      `WHEN ${lat} BETWEEN ${south} AND ${north} AND ${lon} BETWEEN ${west} AND ${east} THEN '${name}'`,
  );
  return `CASE ${cases.join(' ')} ELSE '${ELSEWHERE}' END`;
}
