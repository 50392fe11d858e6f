/** SIGKILL in the middle of a stream loses no acknowledged report, and doubles none. */

import { setTimeout as sleep } from 'node:timers/promises';
import { Admin, Producer, stringSerializers } from '@platformatic/kafka';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, newHome } from '../support/cli.js';
import { checksummed, positionSentence } from '../support/formats.js';
import { lacksKafka, startKafka } from '../support/kafka.js';
import { stopWithoutCatchingUp } from '../support/stopping.js';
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

let brokerOnce;
const sharedBroker = () => {
  brokerOnce ??= startKafka();
  return brokerOnce;
};

let serverOnce;
const sharedServer = () => {
  serverOnce ??= home.serve('serve');
  return serverOnce;
};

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
  const broker = await sharedBroker();
  const server = await sharedServer();
  const client = { bootstrapBrokers: [broker], clientId: 'test', retries: 60 };
  const admin = new Admin(client);
  const producer = new Producer({ ...client, serializers: stringSerializers });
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
  let rounds = 0;
  let isSending = true;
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
    const before = await stored();
    const follower = home.start('live', '--source', `kafka://${broker}/ais`);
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

/** A new topic of two partitions, and a follower's view of it. */
async function newTopic(topic) {
  const broker = await sharedBroker();
  const server = await sharedServer();
  const client = { bootstrapBrokers: [broker], clientId: 'test', retries: 60 };
  const admin = new Admin(client);
  const producer = new Producer({ ...client, serializers: stringSerializers });
  onTestFinished(() => Promise.all([producer.close(), admin.close()]));
  await eventually(() => admin.createTopics({ topics: [topic], partitions: 2 }).catch(() => false));
  const name = `kafka://${broker}/${topic}`;
  const counts = async () => (await server.get('/v1/feeds')).items.find((feed) => feed.name === name);
  return {
    counts,
    follow: () => home.start('live', '--source', `${name}?group=${topic}`),
    send: (partition, values) => producer.send({ messages: values.map((value) => ({ topic, partition, value })) }),
    deleteBefore: (partition, offset) =>
      admin.deleteRecords({ topics: [{ name: topic, partitions: [{ partition, offset: BigInt(offset) }] }] }),
    hasStored: (reports) => eventually(async () => (await counts())?.reports >= reports, 60),
    async committed() {
      const [group] = await admin.listConsumerGroupOffsets({ groups: [topic] });
      const partitions = group.topics[0]?.partitions ?? [];
      return [0, 1].map((index) => Number(partitions.find((each) => each.partitionIndex === index)?.committedOffset));
    },
  };
}

test.skipIf(lacksKafka)('Kafka messages that were deleted unread are counted, and the feed goes on', async () => {
  const topic = await newTopic('retention');
  const sendRound = (minute) =>
    topic.send(
      0,
      round(368000000, minute).map((report) => JSON.stringify(report)),
    );
  const first = topic.follow();
  await sendRound(0);
  await eventually(async () => (await topic.committed())[0] === VESSELS);

  // While it runs. The fetch that it has under way gets the first of these rounds at most.
  first.child.kill('SIGSTOP');
  for (const minute of [1, 2]) await sleep(500).then(() => sendRound(minute));
  await topic.deleteBefore(0, 3 * VESSELS - 10);
  first.child.kill('SIGCONT');
  await eventually(async () => (await topic.committed())[0] === 3 * VESSELS, 60);
  const { reports, lost } = await topic.counts();
  expect(reports + lost).toBe(3 * VESSELS);
  expect(lost).toBeGreaterThanOrEqual(VESSELS - 10);
  await stopWithoutCatchingUp(first);

  // While it is stopped.
  await sendRound(3);
  await topic.deleteBefore(0, 3 * VESSELS + 30);
  const second = topic.follow();
  await topic.hasStored(reports + 20);
  expect((await stopWithoutCatchingUp(second)).stderr).toContain('lost 30 messages');
  expect(await topic.counts()).toMatchObject({ reports: reports + 20, lost: lost + 30 });
});

test.skipIf(lacksKafka)('no Kafka offset is committed between the sentences of one message', async () => {
  const topic = await newTopic('fragments');
  const whole = (mmsi) => positionSentence({ MMSI: mmsi, SOG: 3.6, COG: 0, LAT: 40, LON: -50, Heading: 0 });
  const timed = (sentence) => `${sentence},${at('2024-01-10T00:00:00Z')}`;
  const inParts = (mmsi, series) => {
    const payload = whole(mmsi).split(',')[5];
    const parts = [payload.slice(0, 14), payload.slice(14)];
    return parts.map((part, index) => timed(`!${checksummed(`AIVDM,2,${index + 1},${series},A,${part},0`)}`));
  };
  const [a, b, c] = [1, 2, 3].map((series) => inParts(369000000 + series, series));
  // The second message begins before the first has ended.
  await topic.send(0, [timed(whole(369000004)), a[0], b[0], a[1]]);
  await topic.send(1, [timed(whole(369000005)), c[0], timed(whole(369000006))]);
  const first = topic.follow();
  await topic.hasStored(4);
  await stopWithoutCatchingUp(first);
  expect.soft(await topic.committed()).toEqual([1, 1]);

  await topic.send(0, [b[1]]);
  await topic.send(1, [c[1]]);
  const second = topic.follow();
  await eventually(async () => String(await topic.committed()) === '5,4', 60);
  await stopWithoutCatchingUp(second);
  // The two whole messages that lay past the offsets came twice.
  expect(await topic.counts()).toMatchObject({ reports: 6 + 2, rejected: 0, lost: 0 });
});
