import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { transfer } from '../../activities/download/transfer.js';
import { folderWith, hourText } from '../support/files.js';
import { zipOf } from '../support/formats.js';
import { serveFiles } from '../support/provider.js';

const zip = await zipOf({ 'a.csv': hourText() });

async function download(faults, before = () => {}) {
  const { url, requests } = await serveFiles({ '/a.zip': zip }, { '/a.zip': faults });
  const path = join(folderWith(), 'a.part');
  before(path);
  return { path, requests, done: transfer(`${url}/a.zip`, path, new AbortController().signal) };
}

test('a broken download goes on from where it broke', async () => {
  const { path, requests, done } = await download(['drop', 'drop']);
  await done;
  expect(readFileSync(path).equals(zip)).toBe(true);
  const half = zip.length >> 1;
  expect(requests.map(({ range }) => range)).toEqual([
    undefined,
    `bytes=${half}-`,
    `bytes=${half + ((zip.length - half) >> 1)}-`,
  ]);
});

test('a file that changed meanwhile is fetched whole, not spliced', async () => {
  const { path, done } = await download([], (partial) => {
    writeFileSync(partial, 'the start of an older version');
    writeFileSync(`${partial}.validator`, '"older"');
  });
  await done;
  expect(readFileSync(path).equals(zip)).toBe(true);
});

test('429 and 503 are waited out for as long as they ask', async () => {
  const { requests, done } = await download([429, 503]);
  expect(await done).toBe(true);
  expect(requests[2].at - requests[0].at).toBeGreaterThanOrEqual(1990);
});

test.each([
  ['page', /gives a web page instead of data/],
  ['short', /gives a cut archive instead of data/],
  [403, /answers 403/],
])('the answer %s is refused, and nothing of it kept', async (fault, message) => {
  const { path, done } = await download(new Array(5).fill(fault));
  await expect(done).rejects.toThrow(message);
  expect(existsSync(path)).toBe(false);
});
