// Hides the type and size of a third of the vessels, and asks for their class.

import { judgeClasses } from '../../dist/models/vessel-class/model.js';
import { isKeptAside, load, percent, query, table } from './data.mjs';

/** `forest` is the mean F1 of a random forest, from the data's README. */
const SETS = {
  'new-england': {
    path: 'voyages/new-england.parquet',
    hidden: ['VesselType', 'Length', 'Width', 'Draft'],
    forest: 0.54,
  },
  kattegat: { path: 'traffic/kattegat.csv.gz', hidden: ['VesselType'], forest: 0.64 },
};
const MIN_REPORTS = 20;
const MIN_GROUP = 5;

const CLASS = `CASE
  WHEN type BETWEEN 70 AND 89 THEN 'merchant' WHEN type = 30 THEN 'fishing' WHEN type BETWEEN 60 AND 69 THEN 'passenger'
  WHEN type BETWEEN 31 AND 34 OR type BETWEEN 50 AND 55 THEN 'work' WHEN type IN (36, 37) THEN 'leisure' END`;

export async function measureClasses(home, name) {
  const { path, hidden, forest } = SETS[name];
  const vessels = await query(`
    SELECT mmsi, reports, ${CLASS} AS shipClass FROM (SELECT MMSI AS mmsi, count(*) AS reports, mode(VesselType) AS type FROM ${table(path)} GROUP BY 1)`);
  const aside = vessels.filter(({ mmsi }) => isKeptAside(mmsi));
  const asked = aside.filter(({ reports, shipClass }) => reports >= MIN_REPORTS && shipClass);
  const blanks = hidden.map((column) => `if(MMSI IN (${aside.map(({ mmsi }) => mmsi)}), NULL, ${column}) AS ${column}`);

  const report = async (label) => {
    const rows = await home.sql('SELECT mmsi::BIGINT AS mmsi, inferred_class FROM vessels');
    const inferred = new Map(rows.map((row) => [row.mmsi, row.inferred_class]));
    const { accuracy, meanF1 } = judgeClasses(
      asked.map((vessel) => ({ ...vessel, inferred: inferred.get(vessel.mmsi) })),
      MIN_GROUP,
    );
    console.log(
      `${label}: accuracy ${percent(accuracy)}, mean F1 ${meanF1.toFixed(2)} on ${asked.length} vessels; the forest has ${forest}`,
    );
  };
  await home.serve();
  const reports = `SELECT * REPLACE (${blanks}) FROM ${table(path)}`;
  await load(home, name, reports, '--no-train');
  await report('priors alone');
  await load(home, name, reports);
  await report('trained');
}

/** Two buoys, under numbers that a vessel could have. */
export async function measureGear(home) {
  const renumbered = 'CASE MMSI WHEN 941202028 THEN 367999010 WHEN 941202311 THEN 367999020 ELSE MMSI END';
  await load(
    home,
    'us-south',
    `SELECT * REPLACE (${renumbered} AS MMSI) FROM ${table('traffic/us-south.csv.gz')}`,
    '--no-train',
  );
  const gear = await home.sql("SELECT mmsi FROM vessels WHERE inferred_class = 'gear' ORDER BY 1");
  console.log(
    `with 941202028 as 367999010 and 941202311 as 367999020, gear is ${gear.map(({ mmsi }) => mmsi).join(', ')}`,
  );
}
