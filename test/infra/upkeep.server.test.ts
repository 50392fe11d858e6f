import { existsSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { freePort } from '../../infra/embedded/processes.js';
import { backfill, builtBy, eventually, newHome } from '../support/cli.js';
import { folderWith, WEEK } from '../support/files.js';
import { fillWithNewYork } from '../support/new-york.js';

const home = newHome();
const saved = join(folderWith(), 'backup');
let server;
beforeAll(async () => {
  await fillWithNewYork(home);
  server = await home.serve('serve');
});

const lakeFiles = (folder) =>
  readdirSync(join(folder, 'lake'), { recursive: true }).filter((name) => name.endsWith('.parquet'));

test('a backup restores the tables, verdicts, models and schedules, and work goes on from there', async () => {
  const [{ id }] = (await server.get('/v1/anomalies')).items;
  await server.call('PATCH', `/v1/anomalies/${id}/case`, { verdict: 'confirmed', note: 'a\ttab, a \\ and\na line' });
  await home.succeed('schedule', 'add', 'weekly', '--retrain', '1w', '--every', '6h');
  await home.succeed('schedule', 'pause', 'weekly');
  const first = await home.json('backup', saved);
  expect(first.copied).toBe(lakeFiles(home.folder).length + 1);
  expect(await home.json('backup', saved)).toMatchObject({ files: first.files, copied: 1 });

  const restored = newHome();
  await restored.succeed('restore', saved);
  const api = await restored.serve();
  expect(await restored.digests()).toEqual(await home.digests());
  expect(await api.get('/v1/models')).toEqual(await server.get('/v1/models'));
  expect(await restored.json('schedule')).toMatchObject([
    { name: 'weekly', when: 'every 6h', paused: true, retrainSeconds: 604_800 },
  ]);
  expect(builtBy(await restored.json(...backfill('2020-12', '2020-12', WEEK)))).toEqual({});
  await api.command.stop();
  expect((await restored.run('restore', saved)).stderr).toMatch(/not empty.*new WAKELINE_HOME/);
});

test('a damaged backup is refused, and so is a folder with other files', async () => {
  truncateSync(join(saved, 'lake', lakeFiles(saved)[0]), 10);
  expect((await newHome().run('restore', saved)).stderr).toMatch(/is cut short. Nothing was restored/);
  expect((await home.run('backup', folderWith({ 'notes.txt': '' }))).stderr).toMatch(/holds other files/);
});

test('workers take only their queues, and doctor names a queue that has none', async () => {
  const port = await freePort();
  const worker = home.start('worker', '--queues', 'workflow,compute', '--metrics', `127.0.0.1:${port}`);

  await eventually(() => worker.stderr.includes('Worker ready'));
  const { code, stdout } = await home.run('doctor', '--json');
  expect([code, JSON.parse(stdout).filter(({ ok, check }) => !ok && check !== 'machine')]).toEqual([
    1,
    [{ check: 'workers', ok: false, detail: expect.stringContaining('--queues download,training') }],
  ]);
  expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toMatch(
    /^temporal_worker_task_slots_available/m,
  );
  await worker.stop();
});

test('clean removes superseded files and no others, and doctor names a file that is lost', async () => {
  const before = await home.json('files', 'passages');
  await home.succeed('routes', 'remove', 'st-george-to-whitehall');
  expect([await home.json('clean'), before.every(existsSync)]).toEqual([{ removed: 0 }, true]);
  expect((await home.json('clean', '--older-than', '0')).removed).toBeGreaterThan(0);
  expect(before.some(existsSync)).toBe(false);

  const lakeCheck = async () =>
    JSON.parse((await home.run('doctor', '--json')).stdout).find(({ check }) => check === 'lake');
  expect(await lakeCheck()).toMatchObject({
    ok: true,
    detail: expect.stringContaining(`${lakeFiles(home.folder).length} files`),
  });
  const [lost] = await home.json('files', 'curated');
  rmSync(lost);
  expect(await lakeCheck()).toMatchObject({ ok: false, detail: expect.stringContaining(lost) });
});
