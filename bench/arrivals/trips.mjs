// The two sets of real trips, and the questions that are put about them.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { DAY, HOUR, parseTime } from '../../dist/ais/calendar.js';
import { Duck } from '../../dist/store/lake/duck.js';
import { vesselClass } from '../../dist/store/lake/sql.js';
import { literal } from '../../dist/util/sql-text.js';

import { dataPath } from '../detection/data.mjs';

export const VOYAGES = dataPath('voyages');
export const MOMENTS = [0.25, 0.5, 0.75];

/** The test trips are the last 30% to depart. `boosting` is the error in minutes, at each moment, that the data's README gives for gradient boosting. */
export const SETS = {
  'new-england': { from: '2009-10', split: '2009-12-02T06:03', boosting: [338, 212, 106] },
  'rotterdam-hamburg': { from: '2016-01', split: '2016-07-19T23:08', boosting: [94, 61, 32] },
};

const reportsOf = (name) => literal(join(VOYAGES, `${name}.parquet`));

export async function writePart(name, part, folder) {
  const path = join(folder, `${part}.parquet`);
  await Duck.use((duck) =>
    duck.copy(
      `FROM ${reportsOf(name)} WHERE BaseDateTime ${part === 'before' ? '<' : '>='} '${SETS[name].split}:00'`,
      path,
    ),
  );
  return path;
}

/** A question holds the vessel's reports of the three days up to its moment, and what the last of them declared. */
export async function readTrips(name) {
  const trips = parse(readFileSync(join(VOYAGES, `${name}.truth.csv`)), { columns: true }).map((trip) => ({
    ...trip,
    departure: parseTime(trip.departed),
    arrival: parseTime(trip.arrived),
  }));
  const questions = [];
  await Duck.use(async (duck) => {
    await duck.run(`
      CREATE TABLE reports AS FROM ${reportsOf(name)}
      UNION ALL BY NAME SELECT NULL::DOUBLE AS COG, NULL::INTEGER AS VesselType, NULL::VARCHAR AS Destination, NULL::TIMESTAMP AS ETA WHERE false`);
    for (const trip of trips.filter(({ departure }) => departure >= parseTime(SETS[name].split)))
      for (const moment of MOMENTS) {
        const asked = trip.departure + moment * (trip.arrival - trip.departure);
        const known = `FROM reports WHERE MMSI = ${trip.mmsi} AND epoch(BaseDateTime) BETWEEN ${asked - 3 * DAY} AND ${asked}`;
        const positions = await duck.rows(
          `SELECT MMSI::VARCHAR AS mmsi, BaseDateTime AS time, LAT AS lat, LON AS lon, SOG AS sog, COG AS cog ${known} ORDER BY time`,
        );
        const declared = await duck.row(`
          SELECT if(Length BETWEEN 1 AND 460, Length, NULL) AS lengthM, ${vesselClass('VesselType')} AS vesselClass, nullif(Destination, '') AS destination,
                 if(year(ETA) BETWEEN 1990 AND 2099, ETA, NULL) AS eta ${known} ORDER BY BaseDateTime DESC LIMIT 1`);
        const time = parseTime(positions.at(-1).time);
        const body = {
          positions,
          ...Object.fromEntries(Object.entries(declared).filter(([, value]) => value !== null)),
        };
        questions.push({ trip, moment, time, hours: (trip.arrival - time) / HOUR, body });
      }
  });
  return { trips, questions };
}
