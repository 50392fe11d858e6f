/** What aisstream.io and Digitraffic ask of a client, against imitations of them. */

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { eventually, newHome } from '../support/cli.js';
import { ROOT } from '../support/files.js';
import { stopWithoutCatchingUp } from '../support/stopping.js';

const [REPORT] = readFileSync(join(ROOT, 'test/sources/saved-forms/aisstream.jsonl'), 'utf8').split('\n');
const CONFIRMATION = '{"MessageType":"SubscriptionConfirmation","Message":{"CompressionEnabled":true}}';
const TOO_MANY = 'concurrent connections per user exceeded';
const NO_CLOSE_FRAME = 1006;
const MQTT = { connect: 0x10, subscribe: 0x82, disconnect: 0xe0 };

const home = newHome();
let api;
beforeAll(async () => {
  api = await home.serve('serve');
});
const feedAt = async (url) => (await api.get('/v1/feeds')).items.find(({ name }) => name.startsWith(url));

const servers = [];
afterAll(() => {
  for (const server of servers) server.close();
});

/** With `retryAfter`, it refuses the first handshake with a 429. */
async function startProvider(path, onMessage, retryAfter = undefined) {
  const attempts = [];
  const sockets = new WebSocketServer({ noServer: true });
  const server = createServer().on('upgrade', (request, stream, head) => {
    const attempt = { time: Date.now(), headers: request.headers, received: [] };
    const number = attempts.push(attempt);
    if (retryAfter && number === 1)
      return stream.end(`HTTP/1.1 429 Too Many Requests\r\nRetry-After: ${retryAfter(attempt.time)}\r\n\r\n`);
    sockets.handleUpgrade(request, stream, head, (socket) => {
      attempt.closeCode = once(socket, 'close').then(([code]) => code);
      socket.on('message', (data) => attempt.received.push(data) && onMessage(socket, attempt, number));
    });
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `ws://127.0.0.1:${server.address().port}${path}`, attempts };
}

test.concurrent("aisstream.io's error is shown, its confirmation is no reject, and neither shortens the waits", async ({
  expect,
}) => {
  const { url, attempts } = await startProvider('/v0/stream', (socket, _attempt, number) => {
    socket.send(CONFIRMATION);
    // A connection that is cut after one report has not worked either.
    socket.send(number === 1 ? JSON.stringify({ error: TOO_MANY }) : REPORT);
    if (number < 3) socket.close();
  });
  const live = home.start('live', '--source', url, '--subscribe', '{"APIKey":"key"}');
  await eventually(async () => (await feedAt(url))?.reports === 2);
  const { stderr } = await stopWithoutCatchingUp(live);
  expect.soft(stderr).toContain(TOO_MANY);
  expect.soft(await feedAt(url)).toMatchObject({ reports: 2, rejected: 0 });
  expect.soft(attempts[1].time - attempts[0].time).toBeGreaterThan(1900);
  expect.soft(attempts[2].time - attempts[1].time).toBeGreaterThan(3900);
  expect(await attempts[2].closeCode).toBe(1000);
});

test.concurrent('a WebSocket waits the seconds that a 429 asks for', async ({ expect }) => {
  const { url, attempts } = await startProvider(
    '/v0/stream',
    () => {},
    () => 5,
  );
  const live = home.start('live', '--source', url);
  await eventually(() => attempts.length > 1);
  const { stderr } = await stopWithoutCatchingUp(live);
  expect(attempts[1].time - attempts[0].time).toBeGreaterThan(4900);
  expect(stderr).toMatch(/429 Too Many Requests, so the next try is in 5 s/);
});

test.concurrent('MQTT over a WebSocket names itself to Digitraffic, waits for the date of a 429, and says goodbye', async ({
  expect,
}) => {
  const answer = (socket, attempt) => {
    const bytes = Buffer.concat(attempt.received);
    // These packets are short enough to give their length in one byte.
    attempt.types ??= [];
    attempt.read ??= 0;
    for (let at = attempt.read; at + 2 + bytes[at + 1] <= bytes.length; at = attempt.read) {
      attempt.read = at + 2 + bytes[at + 1];
      attempt.types.push(bytes[at]);
      if (bytes[at] === MQTT.connect) socket.send(Buffer.of(0x20, 2, 0, 0));
      if (bytes[at] === MQTT.subscribe) socket.send(Buffer.of(0x90, 3, bytes[at + 2], bytes[at + 3], 0));
    }
  };
  const dateAfter = (time) => new Date(time + 6000).toUTCString();
  const { url, attempts } = await startProvider('/mqtt', answer, dateAfter);
  const live = home.start('live', '--source', url);
  await eventually(() => live.stderr.includes('Connected to'));
  await stopWithoutCatchingUp(live);
  const [refused, taken] = attempts;
  expect.soft(taken.time).toBeGreaterThan(Date.parse(dateAfter(refused.time)) - 100);
  expect.soft(taken.headers['digitraffic-user']).toEqual(expect.stringMatching(/^wakeline\/\d/));
  expect.soft(await taken.closeCode).not.toBe(NO_CLOSE_FRAME);
  expect(taken.types).toEqual([MQTT.connect, MQTT.subscribe, MQTT.disconnect]);
});
