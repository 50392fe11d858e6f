/** Which requests go to a proxy. No host but loopback is ever reached: the commands take every other for this machine. */

import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { backfill, newHome } from '../support/cli.js';
import { webhookReceiver } from '../support/feeds.js';
import { folderWith } from '../support/files.js';

const ONLY_LOOPBACK = `
  const net = require('node:net');
  const { connect } = net;
  net.connect = (to, ...rest) => connect(to.host ? { ...to, host: '127.0.0.1' } : to, ...rest);`;
const preload = join(folderWith({ 'only-loopback.cjs': ONLY_LOOPBACK }), 'only-loopback.cjs');
const NAMES = ['http_proxy', 'https_proxy', 'no_proxy'].flatMap((name) => [name, name.toUpperCase()]);

/** It has no files, and notes for which hosts it was asked. */
async function startServer() {
  const hosts = new Set();
  const server = createServer(({ headers }, response) => hosts.add(headers.host) && response.writeHead(404).end());
  server.on('connect', ({ url }, socket) => hosts.add(url) && socket.end('HTTP/1.1 403 Forbidden\r\n\r\n'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  servers.push(server);
  return { port: server.address().port, hosts };
}
const servers = [];
afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

const home = newHome();
beforeAll(() => home.serve('serve'));

const withVariables = (variables) =>
  newHome({ ...Object.fromEntries(NAMES.map((name) => [name, undefined])), WAKELINE_HOME: home.folder, ...variables });

test.each(['HTTP_PROXY', 'http_proxy'])(
  'with %s set, Temporal and a webhook on loopback are reached directly',
  async (name) => {
    const proxy = await startServer();
    const receiver = await webhookReceiver();
    await home.succeed('alerts', 'add', 'local', `${receiver.url}/secret`);
    const { code, stderr } = await withVariables({ [name]: `http://127.0.0.1:${proxy.port}` }).run(
      'alerts',
      'test',
      'local',
    );
    expect([...proxy.hosts]).toEqual([]);
    expect([code, receiver.at('/secret').length], stderr).toEqual([0, 1]);
  },
);

/** Looks for a download on each host, and returns those for which the proxy was asked. */
async function proxiedOf(hosts, variablesOf) {
  const proxy = await startServer();
  const origin = await startServer();
  await withVariables({
    ...variablesOf(`127.0.0.1:${proxy.port}`, origin.port),
    NODE_OPTIONS: `--require ${preload}`,
    WAKELINE_NOAA_URL: hosts.map((host) => `http://${host}:${origin.port}/{YYYY}-{MM}-{DD}.zip`).join(' '),
  }).succeed(...backfill('2024-02', '2024-02', 'noaa', '--dry-run'));
  expect(proxy.hosts.size + origin.hosts.size).toBe(hosts.length);
  return hosts.filter((host) => proxy.hosts.has(`${host}:${origin.port}`));
}

test('NO_PROXY takes ranges, addresses, ports and suffixes, and loopback needs no entry', async () => {
  const direct = [
    'localhost',
    '127.8.9.1',
    '[::1]',
    '192.0.2.127',
    '[2001:db8::7]',
    '203.0.113.5',
    'a.in.test',
    'port.test',
  ];
  const proxied = ['192.0.2.128', '[2001:db9::7]', '203.0.113.50', 'within.test', 'other-port.test'];
  const variablesOf = (proxy, port) => ({
    HTTP_PROXY: `http://${proxy}`,
    NO_PROXY: `192.0.2.0/25, 2001:db8::/32,203.0.113.5,.IN.test,port.test:${port},other-port.test:1,10.0.0.0/99`,
  });
  expect(await proxiedOf([...direct, ...proxied], variablesOf)).toEqual(proxied);
});

test('a proxy needs no scheme, and a star among the entries of no_proxy spares every host', async () => {
  expect(await proxiedOf(['far.test'], (proxy) => ({ HTTP_PROXY: proxy }))).toEqual(['far.test']);
  expect(await proxiedOf(['far.test'], (proxy) => ({ HTTP_PROXY: proxy, no_proxy: 'near.test,*' }))).toEqual([]);
});
