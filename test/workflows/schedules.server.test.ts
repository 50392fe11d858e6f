import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { eventually, newHome } from '../support/cli.js';
import { headOn, webhookReceiver } from '../support/feeds.js';
import { folderWith } from '../support/files.js';
import { fleetCsv, laneTraffic } from '../support/fleet.js';
import { csvOf, isoOf, sail } from '../support/tracks.js';

const home = newHome();
const folder = folderWith();
let receiver;
let server;
beforeAll(async () => {
  receiver = await webhookReceiver();
  server = await home.serve();
  await home.succeed('alerts', 'add', 'all', `${receiver.url}/all`);
  await home.succeed('schedule', 'add', 'inbox', '--source', folder, '--every', '3s', '--no-train');
});

const drop = (name, text) => {
  writeFileSync(join(folder, '.arriving'), text);
  renameSync(join(folder, '.arriving'), join(folder, name));
};
const alerts = () => receiver.at('/all').map(({ body }) => body);
const meeting = (mmsi, start) =>
  `mmsi,time,lat,lon,sog,cog\n${headOn(mmsi, start)
    .map((report) => Object.values(report).join())
    .join('\n')}\n`;

test('a file that is dropped into a scheduled folder reaches the API; only its recent anomalies are alerts', async () => {
  const lately = isoOf(Math.floor(Date.now() / 1000) - 3600);
  drop('both.csv', meeting(366000001, '2024-01-10T06:00:00Z') + meeting(366000003, lately));
  await eventually(() => alerts().length > 0);
  expect((await server.get('/v1/anomalies')).items.map(({ mmsi }) => mmsi).sort()).toEqual(['366000001', '366000003']);
  expect(alerts()).toMatchObject([{ kind: 'collision_risk', mmsi: '366000003' }]);
});

test('a thin day and a failed run are one alert each, however often the schedule comes upon them', async () => {
  drop('thin.csv', csvOf({ 366000005: sail({ start: '2024-01-11T06:00:00Z' }, { minutes: 2, knots: 10 }) }));
  drop('2024-01-12.csv.gz', Buffer.from('1f8b0800', 'hex'));
  await eventually(
    async () => (await server.get('/v1/backfills')).items.filter(({ state }) => state === 'failed').length >= 3,
  );
  expect(
    alerts()
      .slice(1)
      .sort((a, b) => a.kind.localeCompare(b.kind)),
  ).toMatchObject([
    { kind: 'backfill_failed', message: expect.stringContaining('2024-01-12.csv.gz') },
    { kind: 'thin_day', message: expect.stringContaining('2024-01-11') },
  ]);
});

test('a schedule is paused, listed and removed', async () => {
  await home.succeed('schedule', 'pause', 'inbox');
  expect(await home.json('schedule', 'list')).toMatchObject([
    { name: 'inbox', when: 'every 3s', paused: true, nextRun: null },
  ]);
  await home.succeed('schedule', 'remove', 'inbox');
  expect(await home.run('schedule', 'pause', 'inbox')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no schedule "inbox"'),
  });
});

test('a schedule trains a first model, and again when a later month has drifted', async () => {
  const trained = newHome();
  const api = await trained.serve();
  await trained.succeed('alerts', 'add', 'all', `${receiver.url}/all`);
  const lanes = folderWith({ 'march.csv': fleetCsv(laneTraffic('2024-03-01T00:00:00Z', 60)) });
  await trained.succeed('schedule', 'add', 'lanes', '--source', lanes, '--every', '3s', '--retrain-on-drift');
  const versions = async () => (await api.get('/v1/models')).items.filter(({ kind }) => kind === 'autoencoder');
  const [first] = await eventually(async () => (await versions()).length > 0 && versions());

  const slow = Array.from({ length: 30 }, (_, index) => [
    367000000 + index,
    sail({ start: '2024-04-01T00:00:00Z', lon: -50 + index, every: 600 }, { minutes: 1200, knots: 3 }),
  ]);
  writeFileSync(join(lanes, 'slow.csv'), csvOf(Object.fromEntries(slow)));
  await eventually(async () => (await versions()).length > 1, 240);
  expect(alerts()).toContainEqual(
    expect.objectContaining({ kind: 'model_drift', message: expect.stringContaining(first.version) }),
  );
});
