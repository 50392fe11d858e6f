// Measures what is found, with default settings. Usage: npm run bench:detection [-- PART…]. docs/models.md has the method.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ablations } from './detection/ablations.mjs';
import { countKinds, dataPath, findingsIn, isAbout, labelsOf, months, overlaps } from './detection/data.mjs';
import { alone, amongOthers, live } from './detection/incidents.mjs';
import { WORK_FOLDER, withHome } from './home.mjs';

const AUGUST = [...months('2023-08'), '--source', dataPath('gulf/august')];
const NEW_YORK = [...months('2020-12'), '--source', dataPath('new-york/week')];
const ORDINARY = {
  kattegat: ['traffic/kattegat.csv.gz', '2025-11'],
  'danish-fishing': ['traffic/danish-fishing.csv.gz', '2025-03'],
  'new-england': ['voyages/new-england.parquet', '2009-10', '2009-12'],
};

const withServer = (work) => withHome(async (home) => (await home.serve()) && work(home));

const gulf = () =>
  withServer(async (home) => {
    await home.wakeline('backfill', ...AUGUST);
    await home.wakeline(
      'backfill',
      ...months('2023-09'),
      '--source',
      dataPath('gulf/september-behaviour'),
      '--no-train',
    );
    const measured = await home.json('evaluate', dataPath('gulf/labels-behaviour.csv'), '--view', 'behaviour_scores');
    console.log(`behaviour, by "wakeline evaluate": ${measured.rocAuc} (${measured.averagePrecision})`);
    const findings = await findingsIn(home);
    for (const [name, isPlanted] of Object.entries({ 'planted behaviours': true, 'other tracks': false })) {
      const tracks = labelsOf('behaviour').filter(({ odd }) => Boolean(odd) === isPlanted);
      const listed = tracks.map((track) =>
        findings.filter((each) => isAbout(each, track.mmsi) && overlaps(each, track.odd ?? track)),
      );
      console.log(
        `listed: ${listed.filter((own) => own.length > 0).length} of ${tracks.length} ${name} (${countKinds(listed.flat())})`,
      );
    }
    await ablations(join(home.folder, 'lake'));
  });

/** Keeps each set's top twenty, with their vessels' positions, for bench/detection/plot.py. */
async function ordinary() {
  for (const [name, [file, ...range]] of Object.entries(ORDINARY))
    await withServer(async (home) => {
      await home.wakeline('backfill', ...months(...range), '--source', dataPath(file));
      const findings = await findingsIn(home);
      const [{ days }] = await home.sql(`SELECT sum(seconds) FILTER (seconds <= 3600) / 86400 AS days
        FROM (SELECT epoch(time - lag(time) OVER (PARTITION BY mmsi ORDER BY time)) AS seconds FROM positions)`);
      const rate = (some) => `${some.length}, or ${((100 * some.length) / days).toFixed(2)} in 100`;
      const high = findings.filter(({ priority }) => priority === 'high');
      console.log(
        `${name}, ${days.toFixed(1)} vessel-days: findings ${rate(findings)}; high ${rate(high)} (${countKinds(findings)})`,
      );
      const top = findings.slice(0, 20);
      const near = top.map(
        ({ mmsi, otherMmsi, start, end }) =>
          `(mmsi IN ('${mmsi}', '${otherMmsi}') AND epoch(time) BETWEEN ${start - 7200} AND ${end + 7200})`,
      );
      const positions = await home.sql(
        `SELECT mmsi, epoch(time) AS time, lat, lon FROM positions WHERE ${[...near, false].join(' OR ')} ORDER BY 2`,
      );
      mkdirSync(WORK_FOLDER, { recursive: true });
      writeFileSync(join(WORK_FOLDER, `${name}.json`), JSON.stringify({ top, positions }));
    });
}

/** Several seas in one home. */
async function together() {
  const inNewYork = async (home) =>
    (await findingsIn(home)).filter(({ start }) => new Date(start * 1000).getUTCFullYear() === 2020);
  let own;
  await withServer(async (home) => {
    await home.wakeline('backfill', ...NEW_YORK);
    own = await inNewYork(home);
    await home.wakeline('backfill', ...AUGUST);
    console.log(
      `New York's ${own.length} findings, the Gulf loaded later: ${isDeepStrictEqual(own, await inNewYork(home)) ? 'same' : 'CHANGED'}`,
    );
  });
  await withServer(async (home) => {
    await home.wakeline('backfill', ...AUGUST);
    await amongOthers(home);
    await home.wakeline('backfill', ...NEW_YORK);
    console.log(
      `New York's findings, the Gulf loaded first: ${isDeepStrictEqual(own, await inNewYork(home)) ? 'same' : 'CHANGED'}`,
    );
  });
}

const PARTS = { gulf, alone, live, together, ordinary };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!names.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
for (const name of names) await PARTS[name]();
