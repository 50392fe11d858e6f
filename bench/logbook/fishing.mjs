// Balanced accuracy over reports. A report is fishing if the logbook's row that goes on from it is.

import { mean } from '../../dist/util/statistics.js';
import { load, query, table } from './data.mjs';

const SETS = ['france', 'portugal', 'scotland', 'seiners'];
/** The later part of each boat's reports was not looked at while the model was designed. */
const DESIGN_SHARE = 0.6;

function balancedAccuracy(reports, isFishing) {
  const recallOf = (label) =>
    mean(
      reports.filter(({ fishing }) => fishing === label).map((report) => Number(isFishing(report) === (label === 1))),
    );
  return (recallOf(0) + recallOf(1)) / 2;
}

async function scoresOf(home, later) {
  const bouts = await home.sql(
    `SELECT mmsi, epoch(start_time) AS start, epoch(end_time) AS "end" FROM logbook WHERE state = 'fishing'`,
  );
  const isFishing = ({ mmsi, time }) =>
    bouts.some((bout) => bout.mmsi === mmsi && bout.start <= time && time < bout.end);
  const scores = [];
  for (const set of SETS) {
    const reports = await query(`
      SELECT MMSI::VARCHAR AS mmsi, epoch(BaseDateTime) AS time, Fishing AS fishing FROM ${table(`fishing/${set}.csv.gz`)}
      QUALIFY percent_rank() OVER (PARTITION BY MMSI ORDER BY BaseDateTime) >= ${later ? DESIGN_SHARE : 0}`);
    scores.push(balancedAccuracy(reports, isFishing));
  }
  return `${SETS.map((set, at) => `${set} ${scores[at].toFixed(2)}`).join(', ')}; mean ${mean(scores).toFixed(3)}`;
}

export async function measureFishing(home) {
  await home.serve();
  const files = SETS.map((set) => table(`fishing/${set}.csv.gz`));
  const reports = `SELECT * EXCLUDE (Fishing, Gear) FROM read_csv([${files}], union_by_name = true)`;
  await load(home, 'fishing', reports, '--no-train');
  console.log(`with the default model: ${await scoresOf(home, false)}`);
  await load(home, 'fishing', reports);
  console.log(`trained: ${await scoresOf(home, false)}`);
  console.log(`trained, on the later reports: ${await scoresOf(home, true)}`);
}
