// Full-size days in NOAA's layout, made from the bundled samples. Each of many real ports gets New York's real traffic,
// from a moment in the week of its own and with its own noise, and vessels that lie moored all day.

import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { addDays } from '../dist/ais/calendar.js';
import { packageFile } from '../dist/reference/package-files.js';
import { seaSql } from '../dist/store/lake/domain-sql.js';
import { Duck } from '../dist/store/lake/duck.js';
import { literal } from '../dist/util/sql-text.js';
import { WORK_FOLDER } from './home.mjs';

export const MONTH = '2024-01';
/** So long before that the atlas has forgotten it. */
export const EARLIER_MONTH = '2023-01';

/** `crowd` fleets share each harbour. `giant` reports come from 50 boats with one MMSI, and twice as many from one that sails, then stops. */
const SHAPES = {
  plain: { fleets: 182, crowd: 1, giant: 0 },
  crowded: { fleets: 182, crowd: 26, giant: 0 },
  giant: { fleets: 114, crowd: 1, giant: 1_000_000 },
  /** As many reports as New England's 92 days have. */
  million: { fleets: 32, crowd: 1, giant: 0, lines: 1_062_158 },
  /** To train on: a seventh of the fleets, in all the same seas. */
  earlier: { fleets: 182, crowd: 1, giant: 0, every: 7, month: EARLIER_MONTH },
  small: { fleets: 1, crowd: 1, giant: 0 },
};
const MOORED_A_FLEET = 40;

const noise = (...keys) => `(hash(${keys}) % 10000 / 10000 - 0.5)`;
const shares = (count) => `(SELECT tick, tick / ${count} AS share FROM range(${count}) t(tick))`;
const sample = (path) => literal(packageFile(`samples/${path}`));

const templates = ({ fleets, crowd, every = 1 }) => `
  CREATE TABLE hour AS FROM read_csv(${sample('new-york-hour/*.gz')});
  CREATE TABLE hulls AS
  SELECT *, row_number() OVER (ORDER BY MMSI) - 1 AS hull, row_number() OVER (ORDER BY SOG, hash(MMSI)) AS stillness
  FROM (SELECT DISTINCT ON (MMSI) * FROM hour ORDER BY MMSI, BaseDateTime);
  CREATE TABLE sailing AS
  SELECT dense_rank() OVER (ORDER BY w.MMSI) AS vessel, coalesce(h.hull, w.MMSI % 295) AS hull, epoch(w.BaseDateTime - TIMESTAMP '2020-12-01')::BIGINT AS moment, w.LAT AS lat, w.LON AS lon,
         (coalesce(lead(w.LAT) OVER own, w.LAT) - coalesce(lag(w.LAT) OVER own, w.LAT)) * 60 AS north,
         (coalesce(lead(w.LON) OVER own, w.LON) - coalesce(lag(w.LON) OVER own, w.LON)) * 60 * cos(radians(w.LAT)) AS east,
         sqrt(north ^ 2 + east ^ 2) * 3600 / epoch(lead(w.BaseDateTime) OVER own - lag(w.BaseDateTime) OVER own) AS sog,
         (degrees(atan2(east, north)) + 360) % 360 AS cog
  FROM read_csv(${sample('new-york-week/*.gz')}) w LEFT JOIN hulls h USING (MMSI)
  WINDOW own AS (PARTITION BY w.MMSI ORDER BY w.BaseDateTime);
  CREATE TABLE fleets AS
  SELECT fleet, lat - 40.7 + (fleet % ${crowd}) * 0.001 AS lat_shift, lon + 74.02 + (fleet % ${crowd}) * 0.001 AS lon_shift
  FROM range(${fleets}) f(fleet) JOIN (
    SELECT *, row_number() OVER (ORDER BY abs(abs(lat) - 40.7), lon) - 1 AS harbour
    FROM (SELECT DISTINCT ON (floor(lat), floor(lon)) lat, lon FROM read_csv(${literal(packageFile('reference/ports.csv'))}) WHERE abs(lon) < 178 ORDER BY lat, lon)
  ) ON harbour = fleet // ${crowd}
  QUALIFY (row_number() OVER (PARTITION BY ${seaSql('lat', 'lon')} ORDER BY fleet) - 1) % ${every} = 0`;

const dayRows = ({ giant, lines, month = MONTH }, day) => `
  WITH moves AS (
    SELECT fleet, vessel, hull, second, lat + lat_shift AS lat, lon + lon_shift AS lon, least(coalesce(sog, 0), 45) AS sog, cog, 0 AS status
    FROM (SELECT *, (moment + fleet * 3323 + ${6 * 86_400 * day}) % 604800 AS second FROM fleets, sailing) WHERE second < 86400
    UNION ALL
    SELECT fleet, 500 + stillness, hull, tick * 180 + hash(fleet, hull) % 170 + hash(fleet, hull, tick) % 5,
           LAT + lat_shift, LON + lon_shift, 0, hash(fleet, hull, tick // 20) % 3600 / 10, 5
    FROM fleets, hulls, range(480) t(tick) WHERE stillness <= ${MOORED_A_FLEET}
    UNION ALL
    SELECT 999, 1, 7, share * 86400, 30 + 4 * least(share, 0.5), -50, 10 * (share < 0.5)::INTEGER, 0, 0 FROM ${shares(2 * giant)}
    UNION ALL
    SELECT 999, 2, 8, share * 86400, 20 + hash(tick) % 50 / 10 + 2 * share, -50, 5, 0, 0 FROM ${shares(giant)})
  SELECT 366000000 + fleet * 1000 + vessel AS MMSI, TIMESTAMP '${addDays(`${month}-01`, day)}' + to_milliseconds(round(second * 1000)::BIGINT) AS BaseDateTime,
         CASE WHEN hash(fleet, vessel, second) % 50000 = 0 THEN 91 ELSE round(m.lat + 6e-5 * ${noise('fleet, vessel, second', day)}, 5) END AS LAT,
         round(m.lon + 8e-5 * ${noise('vessel, second, fleet', day)}, 5) AS LON,
         round(m.sog * (1 + 0.04 * ${noise('second, fleet')}), 1) AS SOG, round(m.cog, 1) % 360 AS COG,
         CASE WHEN h.Heading = 511 THEN 511 WHEN m.status = 5 THEN h.Heading ELSE round(m.cog) % 360 END AS Heading,
         VesselName || ' ' || fleet AS VesselName, IMO, CallSign || fleet AS CallSign, VesselType::INTEGER AS VesselType,
         m.status AS Status, Length, Width, Draft, Cargo::INTEGER AS Cargo, TranscieverClass AS TransceiverClass
  FROM moves m JOIN hulls h USING (hull), unnest(range(1 + (hash(second, vessel, fleet) % 4000 = 0)::INTEGER))
  ORDER BY BaseDateTime, hash(MMSI) ${lines ? `LIMIT ${lines}` : ''}`;

/** The files of the first days, made if they are not there yet. */
export async function fleetDays(count, shape = 'plain') {
  const folder = join(WORK_FOLDER, shape);
  mkdirSync(folder, { recursive: true });
  const paths = Array.from({ length: count }, (_, day) =>
    join(folder, `AIS_${addDays(`${SHAPES[shape].month ?? MONTH}-01`, day)}.csv`),
  );
  if (paths.every(existsSync)) return paths;
  await Duck.use(
    async (duck) => {
      await duck.run(templates(SHAPES[shape]));
      const format = `%Y-%m-%dT%H:%M:%S${SHAPES[shape].giant ? '.%g' : ''}`;
      for (const [day, path] of paths.entries()) {
        if (existsSync(path)) continue;
        await duck.run(
          `COPY (${dayRows(SHAPES[shape], day)}) TO ${literal(`${path}.part`)} (HEADER, TIMESTAMPFORMAT '${format}')`,
        );
        renameSync(`${path}.part`, path);
      }
    },
    { memoryMb: 4096 },
  );
  return paths;
}
