import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { newHome } from '../support/cli.js';
import { folderWith } from '../support/files.js';

const lacksMicromamba = spawnSync('micromamba', ['--version']).status !== 0;
const hasDebianBuild = existsSync('/usr/lib/postgresql/18/bin/initdb');

test.skipIf(lacksMicromamba || hasDebianBuild)(
  "conda-forge's Postgres is preferred, the npm package's stands in, and each opens what the other stored",
  async () => {
    // On a disk from which programs may be run.
    const broken = folderWith({ micromamba: '#!/bin/sh\necho no network >&2\nexit 1\n' }, tmpdir());
    chmodSync(join(broken, 'micromamba'), 0o755);
    const cache = folderWith();
    const offline = { XDG_CACHE_HOME: cache, PATH: `${broken}${delimiter}${process.env.PATH}` };
    const isConda = ({ folder }) =>
      /starting Post.*-conda-/.test(readFileSync(join(folder, 'logs/postgres.log'), 'utf8'));

    for (const [maker, opener] of [
      [{}, offline],
      [offline, {}],
    ]) {
      const home = newHome(maker);
      const { code, stderr } = await home.run('keys', 'add', 'harbour', '--role', 'read');
      expect([code, isConda(home)], stderr).toEqual([0, maker !== offline]);
      expect(stderr.includes("Cannot fetch conda-forge's Postgres (no network)")).toBe(maker === offline);

      const opened = await newHome({ ...opener, WAKELINE_HOME: home.folder }).run('keys', 'list');
      expect([opened.stdout, opened.stderr]).toEqual([expect.stringContaining('harbour'), '']);
      expect(isConda(home)).toBe(opener !== offline);
    }
    expect(readdirSync(join(cache, 'wakeline'))).toEqual([]);
  },
);
