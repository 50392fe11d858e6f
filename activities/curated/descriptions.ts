/**
 * What a report says in words repeats on every report of its vessel. So it is cleaned once for each distinct
 * description, and reports carry small codes for it through the sort.
 */

import { randomInt } from 'node:crypto';
import type { Counts } from '../../ais/statistics.js';
import type { Duck } from '../../store/lake/duck.js';
import { TABLES } from '../../store/lake/tables.js';
import { LATITUDE, LONGITUDE, MMSI, NUMBER_RULES, POSITION_FAULT, TEXT_RULES, VESSEL_KEY } from './rules.js';

export const NUMBERS = Object.keys(NUMBER_RULES);
export const TEXTS = Object.keys(TEXT_RULES);
const DESCRIPTION = ['mmsi', 'opaque_id', 'source_file', ...TEXTS];
const CODED = ['mmsi', 'source_file', ...TEXTS].filter((name) => TABLES.curated[name as 'mmsi'] === 'VARCHAR');

/** Rows by why they are dropped, and in how many of them each field is nulled. */
export type Tally = Counts & { drop_reason: string | null };

/** Defines the view `cleaned`, in which `place` rises with vessel and time. */
export async function cleanReports(duck: Duck, raw: string): Promise<Tally[]> {
  // Joining on a hash is much quicker than on the text. Should two collide, the next attempt has another salt.
  const hash = `hash(${randomInt(2 ** 31)}, ${DESCRIPTION})`;
  await duck.run(`
    CREATE TABLE seen AS
    SELECT ${DESCRIPTION}, ${POSITION_FAULT} AS position_fault, count(*) AS rows,
           min(epoch_us(time)) AS first, max(epoch_us(time)) AS last,
           ${Object.entries(NUMBER_RULES).map(([name, rule]) => `count(${name}) - count(${rule}) AS lost_${name}`)}
    FROM ${raw} GROUP BY ${DESCRIPTION}, position_fault`);
  await duck.run(`
    CREATE TABLE described AS
    SELECT ${hash} AS description, ${VESSEL_KEY} AS vessel_key, ${MMSI} AS mmsi, source_file,
           ${Object.entries(TEXT_RULES).map(([name, rule]) => `(${rule})::${TABLES.curated[name as 'imo']} AS ${name}`)}
    FROM (SELECT DISTINCT ${DESCRIPTION} FROM seen)`);
  if (await duck.row('SELECT description FROM described GROUP BY ALL HAVING count(*) > 1'))
    throw new Error('Two descriptions have the same hash.');

  for (const name of CODED) {
    await duck.run(
      `CREATE TYPE ${name}_code AS ENUM (SELECT ${name} FROM described WHERE ${name} NOTNULL UNION SELECT '' ORDER BY 1)`,
    );
  }
  await duck.run(`
    CREATE TABLE descriptions AS
    SELECT * REPLACE (${CODED.map((name) => `${name}::${name}_code AS ${name}`)}), dense_rank() OVER (ORDER BY vessel_key) AS vessel_rank
    FROM described`);
  const { first, span } = await duck.row<Counts>(
    'SELECT min(first) AS first, max(last) - min(first) + 1 AS span FROM seen',
  );
  const dropReason = "CASE WHEN vessel_key IS NULL THEN 'invalid MMSI' ELSE position_fault END AS drop_reason";
  await duck.run(`
    CREATE VIEW cleaned AS
    SELECT *, vessel_rank * ${span} + (epoch_us(time) - ${first}) AS place, ${dropReason}
    FROM (SELECT ${hash} AS description, time, ingested_at, ${LATITUDE} AS lat, ${LONGITUDE} AS lon, ${POSITION_FAULT} AS position_fault,
                 ${Object.entries(NUMBER_RULES).map(([name, rule]) => `${rule} AS ${name}`)}
          FROM ${raw})
    JOIN descriptions USING (description)`);

  return duck.rows<Tally>(`
    SELECT ${dropReason}, sum(rows) AS rows, ${NUMBERS.map((name) => `sum(lost_${name}) AS ${name}`)},
           ${TEXTS.map((name) => `sum(rows) FILTER (s.${name} NOTNULL AND d.${name} ISNULL) AS ${name}`)}
    FROM (SELECT *, ${hash} AS description FROM seen) s JOIN described d USING (description) GROUP BY ALL`);
}
