/** A real S3 server, moto from PyPI, behind a proxy that can be made to fail. */

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { afterAll } from 'vitest';
import { freePort } from '../../infra/embedded/processes.js';
import { eventually } from './cli.js';

const venv = join(homedir(), '.cache', 'wakeline', 'moto');

/** CI installs Python, so there its absence is a failure. */
export const lacksS3 = !process.env.CI && spawnSync('python3', ['-c', 'import venv, ensurepip']).status !== 0;

const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));

async function installMoto() {
  execFileSync('mkdir', ['-p', venv]);
  const release = await lock(venv, { stale: 300_000, retries: { retries: 1500, factor: 1, minTimeout: 200 } });
  try {
    if (existsSync(join(venv, 'ready'))) return;
    execFileSync('python3', ['-m', 'venv', venv]);
    execFileSync(join(venv, 'bin/pip'), ['install', '-q', '--no-compile', 'moto[s3]>=5,<6', 'flask', 'flask-cors']);
    writeFileSync(join(venv, 'ready'), '');
  } finally {
    await release();
  }
}

/** With the bucket "ais". While `failure` is 'error' it answers 503; while it is 'cut', it hangs up half-way. */
export async function startS3() {
  await installMoto();
  const port = await freePort();
  const moto = spawn(join(venv, 'bin/moto_server'), ['-H', '127.0.0.1', '-p', String(port)], { stdio: 'ignore' });
  const direct = `http://127.0.0.1:${port}`;
  const s3 = { failure: undefined, failed: 0 };
  const proxy = createServer((incoming, outgoing) => {
    const { failure } = s3;
    if (failure) s3.failed++;
    if (failure === 'error') return incoming.resume().on('end', () => outgoing.writeHead(503).end());
    const { expect, ...headers } = incoming.headers;
    const onward = request(direct + incoming.url, { method: incoming.method, headers }, (answer) => {
      outgoing.writeHead(answer.statusCode, answer.headers);
      if (failure !== 'cut') return answer.pipe(outgoing);
      answer.toArray().then(
        (chunks) => {
          const body = Buffer.concat(chunks);
          if (body.length === 0) outgoing.destroy();
          else outgoing.write(body.subarray(0, body.length >> 1), () => outgoing.destroy());
        },
        () => outgoing.destroy(),
      );
    });
    incoming.on('error', () => onward.destroy()).pipe(onward.on('error', () => outgoing.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  closers.push(
    () => moto.kill('SIGKILL'),
    () => proxy.close().closeAllConnections(),
  );
  await eventually(() =>
    fetch(`${direct}/ais`, { method: 'PUT' }).then(
      ({ ok }) => ok,
      () => false,
    ),
  );
  return Object.assign(s3, {
    env: {
      AWS_ENDPOINT_URL: `http://127.0.0.1:${proxy.address().port}`,
      AWS_ENDPOINT_URL_S3: '',
      AWS_ACCESS_KEY_ID: 'wakeline-test',
      AWS_SECRET_ACCESS_KEY: 'secret-of-the-bucket',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    put: (key, body) =>
      fetch(`${direct}/ais/${key}`, {
        method: 'PUT',
        body,
        headers: { 'content-type': 'application/octet-stream', 'x-amz-acl': 'public-read-write' },
      }),
    keys: async (prefix) =>
      [...(await (await fetch(`${direct}/ais?list-type=2&prefix=${prefix}`)).text()).matchAll(/<Key>(.*?)</g)].map(
        ([, key]) => key,
      ),
  });
}
