/** The homes that earlier releases made, as scripts/record-release.mjs keeps them in test/release. */

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import pg from 'pg';
import { loadConfig } from '../../infra/config.js';
import { Home } from '../../infra/embedded/home.js';
import { embeddedPostgres } from '../../infra/embedded/postgres.js';
import { answersOf } from '../../scripts/release-answers.mjs';
import { newHome } from './cli.js';
import { folderWith, ROOT } from './files.js';

const RECORDINGS = join(ROOT, 'test/release');

export const RELEASES = readdirSync(RECORDINGS).filter((name) => /^[0-9a-f]{7}$/.test(name));

/** An API `key` of the release's home, its views' `columns`, and the `answers` that the release gave about it. */
export const recordingOf = (release) => JSON.parse(readFileSync(join(RECORDINGS, release, 'answers.json'), 'utf8'));

function unpack(release, folder) {
  const archive = brotliDecompressSync(readFileSync(join(RECORDINGS, release, 'home.tar.br')));
  execFileSync('tar', ['-xf', '-'], { cwd: folder, input: archive });
}

async function loadDump(folder) {
  const home = await Home.enter(folder);
  const client = new pg.Client(await embeddedPostgres(home, loadConfig().cache, console.error));
  await client.connect();
  await client.query(readFileSync(join(folder, 'postgres.sql'), 'utf8'));
  await client.end();
  await home.leave();
}

/** A home as the release left it. Today's code has migrated nothing in it, and no server runs. */
export async function homeOf(release, extraEnv = {}) {
  const home = newHome(extraEnv);
  unpack(release, home.folder);
  await loadDump(home.folder);
  return home;
}

/** The folder of a backup that the release made of that home. */
export function backupOf(release) {
  const folder = folderWith();
  unpack(release, folder);
  return join(folder, 'backup');
}

/** Asks a home's command line and API what the release was asked. The result should match the recorded `answers`. */
export function askAsRecorded(release, home, api) {
  const { key, columns, answers } = recordingOf(release);
  const get = async (path) => {
    const response = await fetch(api + path, { headers: { authorization: `Bearer ${key}` } });
    return response.json();
  };
  return answersOf(Object.keys(answers), { wakeline: home.succeed, columns, get });
}
