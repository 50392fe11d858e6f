// All real incidents and all ordinary traffic in one home, with a cable across Boston's approach.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WORK_FOLDER, withHome } from '../home.mjs';
import { countKinds, dataPath, findingsIn, months, secondsOf } from './data.mjs';
import { incidents, tell } from './incidents.mjs';

/** By name: the file, and its first and last month. No incident lies in those months. */
const ORDINARY = {
  'new-england': ['voyages/new-england.parquet', '2009-10', '2009-12'],
  'us-south': ['traffic/us-south.csv.gz', '2020-06', '2020-06'],
  'danish-fishing': ['traffic/danish-fishing.csv.gz', '2025-03', '2025-03'],
  kattegat: ['traffic/kattegat.csv.gz', '2025-11', '2025-11'],
};
const CABLE = {
  type: 'LineString',
  coordinates: [
    [-70.75, 42.25],
    [-70.75, 42.5],
  ],
};
const PLOTTED = 25;
const MARGIN_SECONDS = 3 * 3600;

const monthOf = ({ start }) => new Date(start * 1000).toISOString().slice(0, 7);
const isOfSet =
  ([, first, last]) =>
  (finding) =>
    monthOf(finding) >= first && monthOf(finding) <= last;

async function vesselDays(home, [, first, last]) {
  const [{ days }] = await home.sql(`SELECT sum(seconds) FILTER (seconds <= 3600) / 86400 AS days
    FROM (SELECT epoch(time - lag(time) OVER (PARTITION BY mmsi ORDER BY time)) AS seconds FROM positions
          WHERE strftime(time, '%Y-%m') BETWEEN '${first}' AND '${last}')`);
  return days;
}

function tellRates(name, days, findings) {
  const rates = ['high', 'medium', 'low'].map((priority) => {
    const count = findings.filter((finding) => finding.priority === priority).length;
    return `${priority} ${count}, or ${((100 * count) / days).toFixed(2)} in 100`;
  });
  const listed = findings.filter(({ priority }) => priority !== 'low');
  console.log(
    `${name}, ${days.toFixed(1)} vessel-days: ${rates.join('; ')} (above low: ${countKinds(listed) || 'none'})`,
  );
}

/** For bench/detection/plot.py: each finding's gravest signal, and its vessels' reports around it. */
async function keepForPlots(home, findings) {
  const top = [];
  for (const finding of findings.slice(0, PLOTTED)) {
    const signals = await home.sql(`
      SELECT mmsi, other_mmsi, start_time, end_time FROM signals WHERE anomaly_id = '${finding.id}' ORDER BY title = $$${finding.title}$$ DESC, score DESC`);
    const start = secondsOf(signals[0].start_time);
    const end = secondsOf(signals[0].end_time);
    const mmsis = signals.flatMap(({ mmsi, other_mmsi }) => [`'${mmsi}'`, `'${other_mmsi}'`]);
    const positions = await home.sql(`
      SELECT mmsi, epoch(time) AS time, lat, lon, sog, vessel_type, length_m::DOUBLE AS length_m FROM positions
      WHERE mmsi IN (${mmsis}) AND epoch(time) BETWEEN ${start - MARGIN_SECONDS} AND ${end + MARGIN_SECONDS} ORDER BY 2`);
    top.push({ ...finding, start, end, positions });
  }
  mkdirSync(WORK_FOLDER, { recursive: true });
  writeFileSync(join(WORK_FOLDER, 'ordinary.json'), JSON.stringify(top));
}

export const together = () =>
  withHome(async (home) => {
    await home.serve();
    const cableFile = join(home.folder, 'cable.geojson');
    writeFileSync(cableFile, JSON.stringify(CABLE));
    await home.wakeline('zones', 'add', 'Boston cable', '--area', cableFile);
    for (const [file, ...range] of Object.values(ORDINARY))
      await home.wakeline('backfill', ...months(...range), '--source', dataPath(file));
    for (const { file, from } of incidents())
      await home.wakeline('backfill', ...months(from.slice(0, 7)), '--source', dataPath('incidents', file));

    const findings = await findingsIn(home);
    const ordinary = findings.filter((finding) => Object.values(ORDINARY).some((set) => isOfSet(set)(finding)));
    for (const incident of incidents()) tell('together', incident, findings);
    console.log(`the highest of ordinary traffic: ${ordinary[0].score.toFixed(2)}, "${ordinary[0].title}"`);
    let allDays = 0;
    for (const [name, set] of Object.entries(ORDINARY)) {
      const days = await vesselDays(home, set);
      allDays += days;
      tellRates(name, days, ordinary.filter(isOfSet(set)));
    }
    tellRates('all ordinary traffic', allDays, ordinary);
    await keepForPlots(home, ordinary);
  });
