import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../infra/config.js';
import { Home } from '../../infra/embedded/home.js';
import { embeddedPostgres } from '../../infra/embedded/postgres.js';
import { answersOf, RANGE, viewDigests } from '../../scripts/release-answers.mjs';
import { offerOf } from '../../scripts/release-offer.mjs';
import { newHome } from '../support/cli.js';
import { folderWith, ROOT } from '../support/files.js';

const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^[0-9a-f]{7}$/.test(name));

/** Loads the release's tables into the home's own Postgres, before today's code has migrated anything. */
async function loadDump(folder) {
  const home = await Home.enter(folder);
  const client = new pg.Client(await embeddedPostgres(home, loadConfig().cache, console.error));
  await client.connect();
  await client.query(readFileSync(join(folder, 'postgres.sql'), 'utf8'));
  await client.end();
  await home.leave();
}

const offerIn = (release) =>
  readFileSync(join(import.meta.dirname, release, 'offer.txt'), 'utf8')
    .trim()
    .split('\n');

test('everything that the releases offered is still offered, unchanged', async () => {
  const home = newHome();
  const { api, command } = await home.serve('serve');
  // A process for each of a hundred help pages would take a minute.
  const program = await (await import('../../dist/cli/program.js')).loadProgram();
  const helpOf = (path) =>
    path.reduce((parent, name) => parent.commands.find((each) => each.name() === name), program).helpInformation();
  const wakeline = (...args) => (args.at(-1) === '--help' ? helpOf(args.slice(0, -1)) : home.succeed(...args));
  const today = new Set(await offerOf(ROOT, wakeline, api));
  await command.stop();
  expect(RELEASES.flatMap(offerIn).filter((fact) => !today.has(fact))).toEqual([]);
});

describe.each(RELEASES)('the release %s', (release) => {
  const read = (name) => readFileSync(join(import.meta.dirname, release, name));
  const offer = offerIn(release);
  const { key, answers } = JSON.parse(read('answers.json'));
  const unpack = (folder) =>
    execFileSync('tar', ['-xf', '-'], { cwd: folder, input: brotliDecompressSync(read('home.tar.br')) });

  const answersAt = (home, api) =>
    answersOf(Object.keys(answers), {
      wakeline: home.succeed,
      offer,
      get: async (path) => (await fetch(api + path, { headers: { authorization: `Bearer ${key}` } })).json(),
    });

  test('its home opens whole, and its model and verdicts go on working', async () => {
    const home = newHome();
    unpack(home.folder);
    await loadDump(home.folder);
    const { api, command } = await home.serve('serve', '--require-keys');
    expect(await answersAt(home, api)).toMatchObject(answers);
    const statusWith = async (token) =>
      (await fetch(`${api}/v1/zones`, { headers: { authorization: `Bearer ${token}` } })).status;
    expect([await statusWith(key), await statusWith('wl_other')]).toEqual([200, 401]);

    const judged = answers['anomalies --limit 1000']
      .filter(({ verdict }) => verdict)
      .toSorted((a, b) => a.id.localeCompare(b.id))
      .map(({ verdict, note }) => ({ verdict, note }));
    expect(judged).toContainEqual({ verdict: 'confirmed', note: 'Seen on radar' });

    expect(existsSync(join(home.folder, 'uploads'))).toBe(false);

    // A change that has every day scored again, and alters no score.
    await home.succeed('settings', 'set', 'tracks.stopMinutes', '6');
    const { stages } = await home.json('score', ...RANGE);
    expect(stages.find(({ stage }) => stage === 'scores').built).toBe(1);
    const scores = offer.filter((fact) => fact.startsWith('view scores '));
    expect(await viewDigests(home.succeed, scores)).toEqual({ scores: answers.views.scores });
    expect(await home.sql('SELECT verdict, note FROM anomalies WHERE verdict NOTNULL ORDER BY id')).toEqual(judged);

    // Its upload is in the lake, and can be read again from there.
    rmSync(join(home.folder, 'lake/raw/month=2021-12'), { recursive: true, force: true });
    const uploads = await home.sql("SELECT count(*) AS n FROM vessels WHERE mmsi = '219021240'");
    expect((await home.json('repair')).repaired).toHaveLength(uploads[0].n);
    await command.stop();
  });

  test('its backup restores whole', async () => {
    const folder = folderWith();
    const home = newHome();
    unpack(folder);
    await home.succeed('restore', join(folder, 'backup'));
    const { api, command } = await home.serve('serve');
    expect(await answersAt(home, api)).toMatchObject(answers);
    await command.stop();
  });
});
