// Builds a commit, and keeps a small home that it made and its answers to some questions, for test/release.
// Usage: node scripts/record-release.mjs COMMIT. It needs pg_dump beside the Postgres that Wakeline starts.

import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync } from 'node:zlib';
import { run, WORK_FOLDER, withHome } from '../bench/home.mjs';
import { answersOf, QUESTIONS, RANGE, viewColumns } from './release-answers.mjs';

const commit = (await run('git', ['rev-parse', '--short=7', process.argv[2]])).trim();
const target = resolve('test/release', commit);
const root = join(WORK_FOLDER, `release-${commit}`);
if (!existsSync(join(root, 'dist'))) {
  rmSync(root, { recursive: true, force: true });
  await run('git', ['clone', '--no-checkout', '.', root]);
  await run('git', ['checkout', commit], { cwd: root });
  await run('npm', ['ci'], { cwd: root });
}
const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'wakeline');
const pgDump = ['/usr/lib/postgresql/18', join(cache, 'postgres-18')]
  .map((at) => join(at, 'bin/pg_dump'))
  .find(existsSync);

async function call(url, method = 'GET', body = undefined) {
  const isJson = body !== undefined && !Buffer.isBuffer(body);
  const headers = { 'content-type': isJson ? 'application/json' : 'application/octet-stream' };
  const response = await fetch(url, { method, headers, body: isJson ? JSON.stringify(body) : body });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function loadUpload(api, path) {
  const { id } = await call(`${api}/v1/uploads?name=${basename(path)}`, 'POST', readFileSync(path));
  const run = await call(`${api}/v1/uploads/${id}/backfill`, 'POST', {});
  while ((await call(`${api}/v1/backfills/${run.id}`)).state === 'running') await sleep(200);
}

await withHome(
  async ({ folder, wakeline, json, serve, stop }) => {
    const source = join(folder, 'source');
    cpSync(join(root, 'samples/new-york-week/AIS_2020_12_02.csv.gz'), join(source, 'AIS_2020_12_02.csv.gz'));
    await wakeline('settings', 'set', 'passages.discoveredRoutes', '1');
    await wakeline('backfill', ...RANGE, '--source', source);
    await wakeline(
      'routes',
      'add',
      'ferry',
      '--from=-74.078,40.640,-74.066,40.649',
      '--to=-74.018,40.696,-74.009,40.703',
    );
    await wakeline('zones', 'add', 'narrows', '--area=-74.06,40.6,-74.03,40.61');
    const [first, second, ...others] = await json('anomalies', '--kind', 'zone_entry');
    await wakeline('anomalies', 'confirm', first.id, '--note', 'Seen on radar');
    await wakeline('anomalies', 'dismiss', second.id);
    const api = await serve();
    await call(`${api}/v1/anomalies/${first.id}/case`, 'PATCH', { assignee: 'night watch' });
    await loadUpload(api, join(root, 'samples/bornholm/collision.csv'));
    await stop();
    await wakeline('exemptions', 'add', others.at(-1).id, '--scope', 'vessel');
    await wakeline('watch-list', 'add', first.mmsi, '--note', 'Asked for by the harbour master');
    await wakeline('sources', 'add', 'drop', source);
    await wakeline('alerts', 'add', 'ops', 'http://127.0.0.1:9/hook', '--kind', 'feed_silent');
    const { key } = await json('keys', 'add', 'reader', '--role', 'read');

    // Without the finished runs' histories, Temporal's file stays small.
    await run('sh', ['-c', 'rm temporal.db*'], { cwd: folder });
    await wakeline('schedule', 'add', 'nightly', '--cron', '0 3 * * *', '--retrain', '4w');
    await wakeline('schedule', 'pause', 'nightly');

    const lastApi = await serve();
    const columns = await viewColumns(wakeline);
    const questions = [...QUESTIONS, `/v1/anomalies/${first.id}`, '/v1/ports/USNYC/visits'];
    const answers = await answersOf(questions, { wakeline, columns, get: (path) => call(lastApi + path) });
    await wakeline('backup', join(folder, 'backup'));
    const [port, password] = ['run/postgres.json', 'postgres/password'].map((name) =>
      readFileSync(join(folder, name), 'utf8'),
    );
    const url = `postgres://wakeline:${password}@127.0.0.1:${JSON.parse(port).address}/postgres`;
    const dump = await run(pgDump, ['--inserts', '--no-owner', url]);
    writeFileSync(join(folder, 'postgres.sql'), dump.replace(/^\\(un)?restrict .*$/gm, ''));
    await stop();

    await run('sh', ['-c', 'tar -cf home.tar --owner=0 --group=0 lake uploads backup postgres.sql temporal.db*'], {
      cwd: folder,
    });
    mkdirSync(target, { recursive: true });
    // Brotli's window is wide enough to store the backup's copy of the lake for nothing.
    writeFileSync(join(target, 'home.tar.br'), brotliCompressSync(readFileSync(join(folder, 'home.tar'))));
    writeFileSync(join(target, 'answers.json'), `${JSON.stringify({ key, columns, answers }, null, 1)}\n`);
    console.log(`Recorded in ${target}`);
  },
  {},
  root,
);
