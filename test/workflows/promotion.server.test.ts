/** One home, whose models come from an hour of reports, a run that fails, the same run fixed, a week in a harbour, and another sea. */

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { backfill, newHome } from '../support/cli.js';
import { folderWith, HOUR_FILE, WEEK } from '../support/files.js';
import { fleetCsv, laneTraffic } from '../support/fleet.js';
import { at, isoOf } from '../support/tracks.js';
import { PLACES, toBoston, toPortland, voyage, voyageCsv } from '../support/voyages.js';

const home = newHome();
let server;
beforeAll(async () => {
  server = await home.serve();
});

/** Round trips from Portland to Boston. The last ship is still on her way when the reports end. */
function service(day, ships) {
  const trip = (start, knots) =>
    voyage(isoOf(start), PLACES.portland, { moored: 1 }, ...toBoston(knots), { moored: 3 }, ...toPortland(knots), {
      moored: 2,
    });
  const fleet = Array.from({ length: ships }, (_, ship) => trip(at(day) + ship * 8100, 10 + (ship % 5)));
  const end = Math.max(...fleet.map((reports) => reports.at(-1).time));
  fleet.push(trip(end - 5 * 3600, 12).filter(({ time }) => time <= end));
  return voyageCsv(Object.fromEntries(fleet.map((reports, ship) => [538000001 + ship, reports])));
}

const models = async () => (await server.get('/v1/models')).items;
const activeModels = async () => (await models()).filter(({ active }) => active);
const source = folderWith({ 'reports.csv': service('2024-01-10', 24), '2024-01-20.csv': '<html>' });

test('a model that learnt no behaviour is never active, and the run says that none was scored', async () => {
  const { notes, counts } = await home.json(...backfill('2020-06', '2020-06', HOUR_FILE));
  const [model] = await models();
  expect.soft(model).toMatchObject({ kind: 'autoencoder', active: false, metrics: { trainingWindows: 0 } });
  expect.soft(notes).toContainEqual(expect.stringMatching(/^No behaviour was scored in .*Train on more data/));
  expect(counts.scoredWindows).toBeGreaterThan(1000);
  expect(await home.run('models', 'promote', model.version)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/too little data to learn any behaviour/),
  });
});

test('a run that fails makes no model active, and predicts with none of its own', async () => {
  const before = await activeModels();
  await home.succeed('routes', 'add', 'south', '--from', '-70.26,43.64,-70.2,43.67', '--to', '-71.05,42.33,-71,42.36');
  expect((await home.run(...backfill('2024-01', '2024-01', source))).code).toBe(1);
  const trained = (await models()).filter(({ trainedFrom }) => trainedFrom === '2024-01');
  expect(new Set(trained.map(({ kind }) => kind))).toEqual(new Set(['arrival', 'autoencoder', 'travel-time']));
  expect.soft(await activeModels()).toEqual(before);
  const used = await home.sql('SELECT DISTINCT model_version AS version FROM arrival_predictions');
  expect(used.filter(({ version }) => trained.some((model) => model.version === version))).toEqual([]);
});

test('once the run succeeds its models are active, and all its results are theirs', async () => {
  rmSync(join(source, '2024-01-20.csv'));
  const { notes } = await home.json(...backfill('2024-01', '2024-01', source));
  expect(notes.filter((note) => /behaviour|not active/.test(note))).toEqual([]);
  const active = await activeModels();
  const versionOf = (kind) =>
    active.find((model) => model.kind === kind && (model.route ?? 'south') === 'south').version;

  expect(
    await home.sql(`
      SELECT (SELECT list(DISTINCT model_version) FROM behaviour_scores) AS behaviour,
             (SELECT list(DISTINCT model_version) FROM arrival_predictions WHERE is_replay) AS replays`),
  ).toEqual([{ behaviour: [versionOf('autoencoder')], replays: [versionOf('arrival')] }]);
  expect((await server.get('/v1/ports/USBOS/inbound')).items).toMatchObject([
    { mmsi: '538000025', modelVersion: versionOf('arrival') },
  ]);
  expect((await server.get('/v1/drift')).items.find(({ month }) => month === '2024-01').routes).toContainEqual(
    expect.objectContaining({ route: 'south', modelVersion: versionOf('travel-time'), passages: 24 }),
  );
});

test('a comparison on a few tracks does not keep a model out', async () => {
  await home.succeed(...backfill('2020-12', '2020-12', WEEK));
  const week = (await models()).find(({ kind, trainedFrom }) => kind === 'autoencoder' && trainedFrom === '2020-12');
  // Few of the harbour's vessels are under way for hours on end, so this figure is chance.
  expect(week.metrics.behaviourAuc).toBeLessThan(week.metrics.activeBehaviourAuc);
  expect(week.active).toBe(true);
});

test('a model stays with its own sea', async () => {
  const before = await activeModels();
  const inPacific = laneTraffic('2018-03-05T00:00:00Z', 40).map((vessel) => ({
    ...vessel,
    reports: vessel.reports.map((report) => ({ ...report, lon: report.lon - 90 })),
  }));
  await home.succeed(...backfill('2018-03', '2018-03', folderWith({ 'b.csv': fleetCsv(inPacific) })));
  const autoencoders = (models) => models.filter(({ kind }) => kind === 'autoencoder');
  expect(autoencoders(await activeModels())).toEqual(
    expect.arrayContaining([...autoencoders(before), expect.objectContaining({ trainedFrom: '2018-03' })]),
  );
  expect(autoencoders(before)).toHaveLength(1);
});
