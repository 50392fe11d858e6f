// Measures what is found, with default settings. Usage: npm run bench:detection [-- PART…]. docs/anomalies.md and docs/models.md have the method.

import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ablations } from './detection/ablations.mjs';
import { countKinds, dataPath, findingsIn, isAbout, labelsOf, months, overlaps } from './detection/data.mjs';
import { live } from './detection/incidents.mjs';
import { ocean } from './detection/ocean.mjs';
import { together } from './detection/together.mjs';
import { withHome } from './home.mjs';

const AUGUST = [...months('2023-08'), '--source', dataPath('gulf/august')];
const NEW_YORK = [...months('2020-12'), '--source', dataPath('new-york/week')];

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

/** A sea's incidents and scores must not depend on what else was loaded, or when. */
async function order() {
  const inNewYork = (home) =>
    Promise.all([
      home.sql('FROM anomalies WHERE year(start_time) = 2020 ORDER BY id'),
      home.sql('FROM behaviour_scores WHERE year(start_time) = 2020 ORDER BY ALL'),
    ]);
  const tellIfSame = (how, a, b) =>
    console.log(
      `New York's ${a[0].length} incidents and its scores, ${how}: ${isDeepStrictEqual(a, b) ? 'same' : 'CHANGED'}`,
    );
  const own = await withServer(async (home) => {
    await home.wakeline('backfill', ...NEW_YORK);
    const alone = await inNewYork(home);
    await home.wakeline('backfill', ...AUGUST);
    tellIfSame('the Gulf loaded later', alone, await inNewYork(home));
    return alone;
  });
  await withServer(async (home) => {
    await home.wakeline('backfill', ...AUGUST);
    await home.wakeline('backfill', ...NEW_YORK);
    tellIfSame('the Gulf loaded first', own, await inNewYork(home));
  });
}

const PARTS = { together, live, gulf, ocean, order };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!names.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
for (const name of names) await PARTS[name]();
