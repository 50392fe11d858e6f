/** One home, through damage to its files, a wrong load, a cancelled run and frozen servers. */

import { readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { backfill, builtBy, eventually, newHome, serversOf } from '../support/cli.js';
import { DAMAGES } from '../support/damage.js';
import { folderWith } from '../support/files.js';
import { csvOf, sail } from '../support/tracks.js';

const home = newHome();
const voyage = (day, lon = -70) =>
  csvOf({ 367000001: sail({ start: `${day}T12:00:00Z`, lon }, { minutes: 90, knots: 10 }) });
const source = folderWith({ 'a.csv': voyage('2024-01-05'), 'b.csv': `${voyage('2024-01-06')}bad line 1\n` });
const load = (month, folder = source, ...flags) => backfill(month, month, folder, '--no-train', ...flags);
const saved = join(folderWith(), 'backup');
const lake = join(home.folder, 'lake');
const filesOf = (table = '') =>
  readdirSync(lake, { recursive: true })
    .filter((name) => name.startsWith(table) && name.endsWith('.parquet'))
    .sort();
function damage(name, how) {
  const bytes = DAMAGES[how](readFileSync(join(lake, name)));
  if (bytes) writeFileSync(join(lake, name), bytes);
  else rmSync(join(lake, name));
}
const clean = () => home.succeed('clean', '--older-than', '0');
let server;
let tables;
beforeAll(async () => {
  server = await home.serve();
  await home.succeed(...load('2024-01'));
  await home.succeed('backup', saved);
  tables = await home.digests();
});

test('doctor finds a flipped byte although the file looks untouched, and a backup keeps its good copy', async () => {
  const [flipped, cut] = filesOf('curated');
  const good = readFileSync(join(lake, cut));
  const { mtime } = statSync(join(lake, flipped));
  damage(flipped, 'flip a byte in');
  utimesSync(join(lake, flipped), mtime, mtime);
  damage(cut, 'cut');
  expect(await home.run('doctor')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/lake +FAULT +2 of \d+ files are damaged/),
  });
  expect(await home.run('backup', saved)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no backup was made.*wakeline repair/),
  });
  expect(readFileSync(join(saved, 'lake', cut))).toEqual(good);
});

test('repair rebuilds a lake in which every file is damaged', async () => {
  const hows = Object.keys(DAMAGES);
  const files = filesOf();
  for (const [index, name] of files.entries()) if (!name.startsWith('curated')) damage(name, hows[index % hows.length]);
  const { repaired, lost } = await home.json('repair');
  expect([repaired.sort(), lost]).toEqual([files, []]);
  expect(await home.digests()).toEqual(tables);
});

test('a run rebuilds the damaged files that it meets, and nothing else', async () => {
  await clean();
  damage(filesOf('curated')[0], 'flip a byte in');
  damage(filesOf('raw')[0], 'delete');
  const result = await home.json(...load('2024-01'));
  expect([builtBy(result), result.notes.join('\n')]).toEqual([
    { repair: 2 },
    expect.stringMatching(/has changed since it was written. It was made again/),
  ]);
  expect(await home.digests()).toEqual(tables);
});

test('a file that cannot be rebuilt is named, and a backup gives it back', async () => {
  await clean();
  await home.succeed('backup', saved);
  const [raw] = filesOf('raw');
  damage(raw, 'cut');
  renameSync(join(source, 'a.csv'), join(source, '.a.csv'));
  const { code, stderr } = await home.run('repair');
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/is cut short, and cannot be rebuilt: .*a.csv, which it was read from, is gone/),
  ]);
  expect((await home.json('repair', '--backup', saved)).repaired).toEqual([raw]);

  writeFileSync(join(saved, 'lake', raw), DAMAGES['flip a byte in'](readFileSync(join(lake, raw))));
  expect((await newHome().run('restore', saved)).stderr).toMatch(
    /has changed since it was written. Nothing was restored/,
  );
});

test('unload asks, and then leaves the tables as if the file had never been loaded', async () => {
  const wrong = folderWith({ 'c.csv': voyage('2024-01-07', -69), 'd.csv': voyage('2024-02-07') });
  await home.succeed(...backfill('2024-01', '2024-02', wrong, '--no-train'));
  const answered = (answer) => {
    const command = home.start('unload', '--source', wrong);
    command.child.stdin.end(answer);
    return command.ended;
  };
  expect(await answered('')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/182 rows of 2024-01-07, 2024-02-07, from 2 files.*Nothing was removed/s),
  });
  expect((await answered('y\n')).code).toBe(0);
  expect(await home.digests()).toEqual(tables);
  expect(await server.get('/v1/quality?from=2024-02-01&to=2024-03-02')).not.toMatchObject({
    items: expect.arrayContaining([expect.objectContaining({ state: 'ok' })]),
  });
});

test('a cancelled month is left alone by the next run, which names every file that it cannot read and a field that it nulls', async () => {
  const days = Array.from({ length: 20 }, (_, day) => `2024-05-${day + 10}`);
  const { id } = await home.json(
    ...load('2024-05', folderWith(Object.fromEntries(days.map((day) => [`${day}.csv`, voyage(day)]))), '--detach'),
  );
  await eventually(async () =>
    (await server.get(`/v1/backfills/${id}`)).stages.some(({ stage, built }) => stage === 'curated' && built > 0),
  );
  await server.call('DELETE', `/v1/backfills/${id}`);
  await eventually(async () => (await server.get(`/v1/backfills/${id}`)).state === 'cancelled');

  const bad = Array.from({ length: 8 }, (_, day) => `2024-08-1${day}.csv`);
  const mixed = folderWith({
    'good.csv': voyage('2024-08-01').replaceAll(',10,0\n', ',fast,0\n'),
    ...Object.fromEntries(bad.map((name) => [name, '<html>'])),
  });
  const { stderr } = await home.run(...load('2024-08', mixed));
  for (const name of bad) expect(stderr).toContain(`${name}: It is a web page`);
  expect(stderr).toMatch(
    /sog was nulled in 100% of the reports of 2024-08-01, because it is no number from 0 to 70 knots/,
  );
  expect(await home.sql("SELECT DISTINCT strftime(start_time, '%m') AS month FROM trajectories ORDER BY 1")).toEqual([
    { month: '01' },
    { month: '08' },
  ]);
});

test('a day that cannot be built is named, and does not stop the small days beside it', async () => {
  const days = ['2024-10-01', '2024-10-02', '2024-10-03'];
  const filesFor = (mmsi) =>
    Object.fromEntries(days.map((day) => [`${day}.csv`, voyage(day).replaceAll('367000001', mmsi)]));
  const first = folderWith(filesFor('367000002'));
  await home.succeed(...load('2024-10', first));
  damage(filesOf('raw/month=2024-10')[1], 'delete');
  rmSync(join(first, '2024-10-02.csv'));

  const { stderr } = await home.run(...load('2024-10', folderWith(filesFor('367000003'))));
  expect(stderr).toMatch(/curated 2024-10-02: .*cannot be rebuilt/);
  expect(await home.sql("SELECT DISTINCT date FROM positions WHERE mmsi = '367000003' ORDER BY 1")).toEqual([
    { date: '2024-10-01' },
    { date: '2024-10-03' },
  ]);
});

test('frozen servers make /readyz say no, and are started again', async () => {
  const frozen = serversOf(home);
  const children = readFileSync(`/proc/${frozen[0].pid}/task/${frozen[0].pid}/children`, 'utf8').trim().split(' ');
  for (const pid of [...frozen.map((each) => each.pid), ...children]) process.kill(Number(pid), 'SIGSTOP');
  expect((await server.call('GET', '/readyz')).status).toBe(503);
  await eventually(async () => (await server.call('GET', '/readyz')).status === 200);
  expect(server.command.stderr).toMatch(/postgres does not answer. Starting it again/);
  expect(serversOf(home).filter(({ pid }, index) => pid === frozen[index].pid)).toEqual([]);
});

test('inspect fails on a file without a report', async () =>
  expect(
    await home.run('inspect', join(folderWith({ 'a.csv': 'MMSI,BaseDateTime,LAT,LON\n' }), 'a.csv')),
  ).toMatchObject({ code: 1, stderr: expect.stringMatching(/No report/) }));
