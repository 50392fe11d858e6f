/** Proxies, downloads of programs, and what other systems put into the environment. */

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { probe } from '../../activities/download/http.js';
import { loadConfig } from '../../infra/config.js';
import { watchDisks } from '../../infra/disks.js';
import { fromOfficialRelease } from '../../infra/embedded/temporal-cli.js';
import { Deadline } from '../../util/deadline.js';
import { eventually } from '../support/cli.js';
import { fillDisk, onSmallDisk } from '../support/disks.js';
import { folderWith } from '../support/files.js';
import { serveFiles } from '../support/provider.js';

const asked = [];
const proxy = createServer(({ url }, response) => asked.push(url) && response.end('x')).on(
  'connect',
  ({ url }, socket) => {
    asked.push(url);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  },
);
beforeAll(async () => {
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy', 'NO_PROXY']) vi.stubEnv(name, undefined);
  for (const name of ['HTTP_PROXY', 'HTTPS_PROXY']) vi.stubEnv(name, `http://127.0.0.1:${proxy.address().port}`);
});
afterAll(() => proxy.close().closeAllConnections());

test('downloads go through the proxy, which is asked for a tunnel only for HTTPS', async () => {
  const { signal } = new AbortController();
  await probe(['http://far.test/a.zip'], signal);
  await expect(probe(['https://far.test/a.zip'], signal)).rejects.toThrow(/403/);
  expect(asked).toEqual(['http://far.test/a.zip', 'far.test:443']);
});

test("Temporal's own release is taken only with its published checksum", async () => {
  const archive = execFileSync('tar', ['-czf', '-', 'temporal'], { cwd: folderWith({ temporal: 'program' }) });
  const name = `temporal_cli_1.9.1_${process.platform}_${process.arch.replace('x64', 'amd64')}.tar.gz`;
  const files = {
    '/checksums.txt': Buffer.from(`${createHash('sha256').update(archive).digest('hex')}  ${name}\n`),
    [`/${name}`]: archive,
  };
  const { url } = await serveFiles(files);
  const folder = folderWith();
  await fromOfficialRelease(folder, url);
  expect(existsSync(join(folder, 'temporal'))).toBe(true);
  files[`/${name}`] = Buffer.concat([archive, Buffer.of(0)]);
  await expect(fromOfficialRelease(folderWith(), url)).rejects.toThrow(/does not have its published checksum/);
});

test('a deadline fires although nothing else holds it', async () => {
  setFlagsFromString('--expose-gc');
  const { signal } = new Deadline(200, new AbortController().signal);
  const collecting = setInterval(runInNewContext('gc'), 20);
  await eventually(() => signal.aborted, 10).finally(() => clearInterval(collecting));
  expect(signal.reason.name).toBe('TimeoutError');
});

test("Kubernetes's link to a Service named wakeline is no port", () => {
  expect(loadConfig('.', { WAKELINE_PORT: 'tcp://10.96.0.7:8340' }).apiPort).toBeUndefined();
  expect(() => loadConfig('.', { WAKELINE_PORT: 'eighty' })).toThrow(/WAKELINE_PORT/);
});

test('a full disk is named', async ({ skip }) => {
  const folder = folderWith();
  const said = [];
  skip(!onSmallDisk(folder), 'only root may mount a small disk');
  fillDisk(folder);
  const stop = watchDisks([folderWith(), folder], (text) => said.push(text));
  await eventually(() => said.length > 0, 10).finally(stop);
  expect(said).toEqual([expect.stringContaining(`The disk is full at ${folder}`)]);
});
