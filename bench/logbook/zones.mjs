// Holds zone_presence against a count in plain SQL: each leg of up to an hour is tried at a hundred points.

import { load, query, table } from './data.mjs';

const POINTS = 100;
const AREAS = [
  { name: 'skagen', box: [10, 57.8, 10.55, 58.05], reports: `FROM ${table('traffic/danish-fishing.csv.gz')}` },
  { name: 'laeso', box: [11.2, 57.2, 11.8, 57.5], reports: `FROM ${table('traffic/kattegat.csv.gz')}` },
  {
    name: 'antimeridian',
    box: [175, 20, -175, 55],
    reports: `FROM ${table('ocean/voyages.parquet')} WHERE abs(LON) > 165 AND LAT > 15`,
  },
];

async function countIn([west, south, east, north], reports) {
  const wrapped = (degrees) => `(${degrees} - 360 * round((${degrees}) / 360))`;
  const isInside = `y BETWEEN ${south} AND ${north} AND (x >= ${west} ${west < east ? 'AND' : 'OR'} x <= ${east})`;
  const [count] = await query(`
    WITH legs AS (
      SELECT MMSI, LAT::DOUBLE AS lat, LON::DOUBLE AS lon, lead(LAT::DOUBLE) OVER own - LAT AS north,
             ${wrapped('lead(LON::DOUBLE) OVER own - LON')} AS east, epoch(lead(BaseDateTime) OVER own - BaseDateTime) AS seconds
      FROM (${reports}) WINDOW own AS (PARTITION BY MMSI ORDER BY BaseDateTime))
    SELECT count(DISTINCT MMSI) AS vessels, sum(seconds) / ${POINTS} / 3600 AS hours
    FROM (SELECT *, lat + north * (point + 0.5) / ${POINTS} AS y, ${wrapped(`lon + east * (point + 0.5) / ${POINTS}`)} AS x
          FROM legs, range(${POINTS}) points(point) WHERE seconds <= 3600)
    WHERE ${isInside}`);
  return count;
}

export async function measureZones(home) {
  await home.serve();
  for (const { name, box } of AREAS) await home.wakeline('zones', 'add', name, '--area', box.join(), '--no-alerts');
  for (const { name, box, reports } of AREAS) {
    await load(home, name, reports, '--no-train');
    const [ours] = await home.sql(
      `SELECT count(DISTINCT mmsi) AS vessels, sum(hours) AS hours FROM zone_presence WHERE zone = '${name}'`,
    );
    const theirs = await countIn(box, reports);
    console.log(
      `${name}: ${ours.vessels} vessels and ${ours.hours.toFixed(1)} h; counted ${theirs.vessels} and ${theirs.hours.toFixed(1)} h`,
    );
  }
}
