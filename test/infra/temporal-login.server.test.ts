/** A gateway like Temporal Cloud's before a real server: TLS, an API key, and no operator service. */

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { backfill, newHome, serversOf } from '../support/cli.js';
import { folderWith, HOUR_FILE } from '../support/files.js';

const PERMISSION_DENIED = 7;
const UNAUTHENTICATED = 16;

async function startGateway(address, apiKey) {
  const cwd = folderWith();
  const subject = [
    '-subj',
    '/CN=gateway',
    '-addext',
    'subjectAltName=DNS:localhost',
    '-addext',
    'basicConstraints=critical,CA:FALSE',
  ];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', 'key', '-out', 'cert', ...subject],
    { cwd, stdio: 'pipe' },
  );
  const temporal = connect(`http://${address}`).on('error', () => {});
  const gateway = createSecureServer({ key: readFileSync(join(cwd, 'key')), cert: readFileSync(join(cwd, 'cert')) });
  gateway.on('stream', (stream, { authorization, ...headers }) => {
    stream.on('error', () => {});
    const refusal =
      authorization !== `Bearer ${apiKey}`
        ? UNAUTHENTICATED
        : headers[':path'].includes('OperatorService') && PERMISSION_DENIED;
    if (refusal)
      return stream.respond({ 'content-type': 'application/grpc', 'grpc-status': refusal }, { endStream: true });
    const onward = temporal.request({ ...headers, ':scheme': 'http' }).on('error', () => {});
    let trailers = {};
    onward.on('trailers', (given) => (trailers = given));
    onward.on('response', (answer) => {
      if (stream.destroyed) return;
      stream.respond(answer, 'grpc-status' in answer ? { endStream: true } : { waitForTrailers: true });
      onward.pipe(stream.on('wantTrailers', () => stream.sendTrailers(trailers)));
    });
    stream.on('close', () => onward.close(8)).pipe(onward);
  });
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void [gateway.close(), temporal.destroy()]);
  return {
    TEMPORAL_ADDRESS: `localhost:${gateway.address().port}`,
    TEMPORAL_TLS_SERVER_CA_CERT_PATH: join(cwd, 'cert'),
  };
}

test('a backfill runs through TLS with an API key, and a wrong key is refused without being shown', async () => {
  const lender = newHome();
  await lender.serve('serve');
  const env = await startGateway(serversOf(lender)[1].address.address, 'right-key');
  const args = backfill('2020-06', '2020-06', HOUR_FILE, '--no-train');
  expect((await newHome({ ...env, TEMPORAL_API_KEY: 'right-key' }).json(...args)).counts.positions).toBe(8687);

  const { code, stderr } = await newHome({ ...env, TEMPORAL_API_KEY: 'wrong-key', WAKELINE_LOG: 'debug' }).run(...args);
  expect([code, stderr]).toEqual([1, expect.stringContaining('TEMPORAL_API_KEY')]);
  expect(stderr).not.toContain('wrong-key');
});
