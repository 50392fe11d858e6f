/** DATABASE_URL is as safe as the same address in psql, which is asked too where it is installed. */

import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { databaseUrlOf, eventually, newHome } from '../support/cli.js';
import { folderWith } from '../support/files.js';

const hasPsql = spawnSync('psql', ['--version']).status === 0;
const lake = folderWith();
const keys = folderWith({
  'index.txt': '',
  'ca.cnf': '[ca]\ndefault_ca=own\n[own]\ndatabase=index.txt\ndefault_md=sha256\ndefault_crl_days=2\n',
});
const keyFile = (name) => readFileSync(join(keys, name));
const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: keys, stdio: 'pipe' });

let address;
beforeAll(async () => {
  const newKey = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';
  for (const name of ['root', 'other']) openssl(`${newKey} -subj /CN=${name} -keyout ${name}.key -out ${name}.crt`);
  openssl(`${newKey} -subj /CN=elsewhere -CA root.crt -CAkey root.key -keyout server.key -out server.crt`);
  const asRoot = 'ca -config ca.cnf -cert root.crt -keyfile root.key';
  openssl(`${asRoot} -gencrl -out empty.crl`);
  openssl(`${asRoot} -revoke server.crt`);
  openssl(`${asRoot} -gencrl -out revoked.crl`);

  const owner = newHome();
  await owner.serve('serve');
  const admin = new pg.Client(databaseUrlOf(owner));
  await admin.connect();
  const data = (await admin.query('SHOW data_directory')).rows[0].data_directory;
  for (const name of ['server.key', 'server.crt']) {
    copyFileSync(join(keys, name), join(data, name));
    chownSync(join(data, name), statSync(data).uid, statSync(data).gid);
  }
  await admin.query('CREATE DATABASE own');
  await admin.query('ALTER SYSTEM SET ssl = on');
  await admin.query("ALTER SYSTEM SET ssl_max_protocol_version = 'TLSv1.2'");
  await admin.query('SELECT pg_reload_conf()');
  await eventually(async () => (await admin.query('SHOW ssl')).rows[0].ssl === 'on');
  await admin.end();
  address = databaseUrlOf(owner).replace(/postgres\?.*/, 'own');
});

/** `files` are those in ~/.postgresql. */
function environment(files = {}, variables = {}) {
  const inHome = Object.entries(files).map(([name, source]) => [`.postgresql/${name}`, keyFile(source)]);
  return { HOME: folderWith(Object.fromEntries(inHome)), ...variables };
}

const connect = (url, env) => newHome({ ...env, DATABASE_URL: url, WAKELINE_LAKE: lake }).run('zones');
const psqlConnects = (url, env) =>
  new Promise((resolve) =>
    execFile('psql', ['-Xwc', 'SELECT', url], { env: { ...process.env, ...env } }, (error) => resolve(!error)),
  );

test.each([
  ['sslmode=require&channel_binding=require', {}, undefined],
  ['sslmode=require', { 'root.crt': 'root.crt', 'root.crl': 'empty.crl' }, undefined],
  ['sslmode=verify-ca', { 'root.crt': 'root.crt' }, undefined],
  ['sslmode=require', { 'root.crt': 'other.crt' }, /certificate.*root\.crt/],
  ['sslmode=verify-full', { 'root.crt': 'root.crt' }, /does not match/],
  ['sslmode=require', { 'root.crt': 'root.crt', 'root.crl': 'revoked.crl' }, /revoked/],
  ['sslmode=require&ssl_min_protocol_version=TLSv1.3', {}, /protocol version/],
  ['sslmode=disable&channel_binding=require', {}, /channel binding is required/],
  ['gssencmode=require', {}, /cannot honour gssencmode=require/],
])('%s, with %j in ~/.postgresql, connects only if psql does', async (query, files, refusal) => {
  const url = `${address}?${query}`;
  const env = environment(files);
  if (hasPsql) expect(await psqlConnects(url, env)).toBe(!refusal);
  const { code, stderr } = await connect(url, env);
  expect(code, stderr).toBe(refusal ? 1 : 0);
  if (refusal) expect(stderr).toMatch(refusal);
});

const authentication = (code, rest = '') => {
  const message = Buffer.from(`R00000000${rest}`, 'latin1');
  message.writeInt32BE(message.length - 1, 1);
  message.writeInt32BE(code, 5);
  return message;
};
const LOGINS = {
  'asks for the password': authentication(3),
  'asks for its MD5': authentication(5, 'salt'),
  'offers SCRAM without binding': authentication(10, 'SCRAM-SHA-256\0\0'),
  'lets anybody in': Buffer.concat([authentication(0), Buffer.from('Z\0\0\0\x05I')]),
};

const impostors = [];
afterAll(() => {
  for (const server of impostors) server.close();
});

/** It takes TLS, answers the start-up message with `login`, and keeps whatever it is sent after that. */
async function startImpostor(login) {
  const heard = [];
  const server = createServer((plain) =>
    plain.once('data', () => {
      plain.write('S');
      const socket = new TLSSocket(plain, { isServer: true, key: keyFile('other.key'), cert: keyFile('other.crt') });
      socket.on('error', () => {});
      socket.once('data', () => {
        socket.on('data', (data) => heard.push(String(data)) && socket.destroy());
        socket.write(login);
      });
    }),
  );
  impostors.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `postgres://me:hunter2@127.0.0.1:${server.address().port}/own`, heard };
}

test.each([
  ['asks for the password', '?sslmode=require&channel_binding=require', {}],
  ['asks for its MD5', '', { PGCHANNELBINDING: 'require' }],
  ['offers SCRAM without binding', '?sslmode=require&channel_binding=require', {}],
  ['lets anybody in', '?sslmode=require&channel_binding=require', {}],
  ['asks for the password', '?sslmode=require&require_auth=scram-sha-256', {}],
  ['lets anybody in', '?sslmode=require', { PGREQUIREAUTH: '!none' }],
])('an impostor that %s is sent nothing, given "%s" and %j', async (login, query, variables) => {
  const { url, heard } = await startImpostor(LOGINS[login]);
  const { code, stderr } = await connect(url + query, environment({}, variables));
  expect(heard).toEqual([]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/channel binding is required|require_auth does not allow/)]);
});
