/** SIGKILL in the middle of a stream loses no acknowledged report, and doubles none. */

import { setTimeout as sleep } from 'node:timers/promises';
import { Admin, Producer, stringSerializers } from '@platformatic/kafka';
import { expect, test } from 'vitest';
import { eventually, newHome } from '../support/cli.js';
import { positionSentence } from '../support/formats.js';
import { lacksKafka, startKafka } from '../support/kafka.js';
import { at, isoOf } from '../support/tracks.js';

const home = newHome();
const VESSELS = 50;

/** One report of each vessel, a minute after those of the round before. */
const round = (firstMmsi, minute) =>
  Array.from({ length: VESSELS }, (_, index) => ({
    mmsi: firstMmsi + index,
    time: isoOf(at('2024-01-10T00:00:00Z') + 60 * minute),
    lat: 40 + minute * 0.001,
    lon: -60 + index,
  }));

const killGroup = (command) => process.kill(-command.child.pid, 'SIGKILL') && command.ended;
const tally = async (prefix) =>
  (
    await home.sql(
      `SELECT count(*) AS rows, count(DISTINCT (mmsi, time)) AS reports FROM positions WHERE mmsi LIKE '${prefix}%'`,
    )
  )[0];

test('during HTTP batches', async () => {
  let acknowledged = 0;
  for (const killAfter of [15, 40]) {
    const server = await home.serve();
    const post = () =>
      server.call('POST', '/v1/positions', { positions: round(366000000, acknowledged) }).catch(() => ({}));
    const sending = (async () => {
      while ((await post()).status === 202) acknowledged++;
    })();
    await eventually(() => acknowledged >= killAfter);
    await Promise.all([killGroup(server.command), sending]);
  }
  // A sender repeats the batch that got no answer, which may have been stored.
  const server = await home.serve();
  expect((await server.call('POST', '/v1/positions', { positions: round(366000000, acknowledged++) })).status).toBe(
    202,
  );
  await eventually(
    async () =>
      (await server.get('/v1/vessels/366000000')).lastTime === round(0, acknowledged - 1)[0].time.replace('.000', ''),
  );
  expect(await tally(366)).toEqual({ rows: VESSELS * acknowledged, reports: VESSELS * acknowledged });
  await server.command.stop();
});

test.skipIf(lacksKafka)('during a stream of JSON and NMEA from a Kafka broker, in every compression', async () => {
  const [broker, server] = [await startKafka(), await home.serve('serve')];
  const client = { bootstrapBrokers: [broker], clientId: 'test', retries: 60 };
  const [admin, producer] = [new Admin(client), new Producer({ ...client, serializers: stringSerializers })];
  await eventually(() => admin.createTopics({ topics: ['ais'], partitions: 2 }).catch(() => false));
  // The broker packs each batch again, as Java's producers would have.
  const packWith = (value) =>
    admin.alterConfigs({
      resources: [{ resourceType: 2, resourceName: 'ais', configs: [{ name: 'compression.type', value }] }],
    });
  const PACKINGS = ['lz4', 'snappy', 'zstd', 'gzip', 'uncompressed'];
  const encode = ({ mmsi, time, lat, lon }) =>
    mmsi % 2 === 0
      ? JSON.stringify({ mmsi, time, lat, lon })
      : `${positionSentence({ MMSI: mmsi, SOG: 3.6, COG: 0, LAT: lat, LON: lon, Heading: 0 })},${at(time)}`;
  let [rounds, isSending] = [0, true];
  const sending = (async () => {
    for (; isSending || rounds < 5 * PACKINGS.length; await sleep(50)) {
      if (rounds % 5 === 0) await packWith(PACKINGS[(rounds / 5) % PACKINGS.length]);
      const messages = round(367000000, rounds++).map((report) => ({
        topic: 'ais',
        key: String(report.mmsi),
        value: encode(report),
      }));
      await producer.send({ messages });
    }
  })();

  const stored = async () =>
    (await server.get('/v1/feeds')).items.find(({ name }) => name.startsWith('kafka'))?.reports ?? 0;
  const follow = async () => {
    const [before, follower] = [await stored(), home.start('live', '--source', `kafka://${broker}/ais`)];
    await eventually(async () => (await stored()) > before + 10 * VESSELS);
    return follower;
  };
  await killGroup(await follow());
  const follower = await follow();
  isSending = false;
  await sending.then(() => Promise.all([producer.close(), admin.close()]));
  await eventually(async () => (await tally(367)).rows >= VESSELS * rounds);
  await follower.stop();
  expect(await tally(367)).toEqual({ rows: VESSELS * rounds, reports: VESSELS * rounds });
  // It went on from the committed offsets, and not from the start.
  expect(await stored()).toBeLessThan(1.5 * VESSELS * rounds);
});
