/** The feeds that a newcomer can get, against local servers. */

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { freePort } from '../../infra/embedded/processes.js';
import { followFeed, parseFeedSource, withSubscription } from '../../live/feeds/source.js';
import { unpackReports } from '../../store/feed-payload.js';
import { batchesAfter } from '../../store/postgres/feed.js';
import { eventually } from '../support/cli.js';
import { ROOT } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { lacksProgram, startServer } from '../support/servers.js';

const newPipeline = usePipelines();
const linesOf = (name) =>
  readFileSync(join(ROOT, 'test/sources/saved-forms', name), 'utf8')
    .trim()
    .split('\n');

async function follow(address, message, topics) {
  const { db } = await newPipeline();
  const stop = new AbortController();
  const said = [];
  const host = { config: {}, store: async () => ({ db }) };
  const ended = followFeed(host, withSubscription(parseFeedSource(address), message, topics), {}, stop.signal, (text) =>
    said.push(text),
  );
  const stored = async () => (await batchesAfter(db, 0, 1e6)).flatMap(({ payload }) => unpackReports(payload));
  const reports = async (count) => {
    await eventually(async () => (await stored()).length >= count, 30);
    stop.abort();
    await ended;
    return stored();
  };
  return { said, ended, reports };
}

test('aisstream: the subscription is sent on each connection, and a refused key ends it', async () => {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const lines = linesOf('aisstream-mixed.jsonl');
  const parts = [lines.slice(0, 4), lines.slice(4)];
  server.on('connection', (socket) =>
    socket.once('message', (text) => {
      for (const line of JSON.parse(text).APIKey === 'right'
        ? (parts.shift() ?? [])
        : ['{"error":"Api Key Is Not Valid"}'])
        socket.send(Buffer.from(line));
      socket.close();
    }),
  );
  const address = `ws://127.0.0.1:${server.address().port}/v0/stream`;
  const reports = await (await follow(address, '{"APIKey":"right"}')).reports(lines.length);
  expect(reports.filter(({ lat }) => lat)).toHaveLength(6);
  expect(reports[0]).toMatchObject({
    mmsi: '235980750',
    time: expect.closeTo(Date.parse('2024-09-17T09:14:05.104Z') / 1000),
    lat: 50.64775,
    sog: 12.8,
  });
  expect(reports[3]).toMatchObject({ vessel_type: 70, length_m: 115 });
  await expect((await follow(address, '{"APIKey":"wrong"}')).ended).rejects.toThrow(
    /refuses the subscription: Api Key Is Not Valid/,
  );
  server.close();
});

test.skipIf(lacksProgram('mosquitto'))('Digitraffic: MQTT, plain and over a WebSocket', async () => {
  const plain = await freePort();
  const web = await freePort();
  const settings = `allow_anonymous true\nlistener ${plain} 127.0.0.1\nlistener ${web} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4\n`;
  await startServer('mosquitto', ['-c', 'broker.conf'], { 'broker.conf': settings }, web);
  const followers = [
    await follow(`mqtt://127.0.0.1:${plain}/vessels-v2/#`),
    await follow(`ws://127.0.0.1:${web}/mqtt`, undefined, ['vessels-v2/+/location']),
  ];
  await eventually(() => followers.every(({ said }) => /Connected/.test(said)), 30);
  const publisher = await mqtt.connectAsync(`mqtt://127.0.0.1:${plain}`);
  for (const line of ['weather/1 {"lat":1}', ...linesOf('digitraffic-mqtt.txt')])
    await publisher.publishAsync(...line.split(' '), { qos: 1 });
  await publisher.endAsync();
  for (const { reports } of followers) {
    const all = await reports(6);
    expect([all.length, all[0]]).toMatchObject([
      6,
      { mmsi: '230980120', time: 1_639_732_445, lat: 59.95444, sog: 8.7 },
    ]);
  }
});
