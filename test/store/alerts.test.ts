import { expect, test } from 'vitest';
import { alertsAfter, announceAnomalies } from '../../store/postgres/alerts.js';
import {
  dropLiveAnomalies,
  listAnomalies,
  presentAnomaly,
  replaceAnomalies,
  requireAnomaly,
  saveLiveAnomalies,
  setVerdict,
} from '../../store/postgres/anomalies.js';
import { listDeliveries, saveWebhook } from '../../store/postgres/webhooks.js';
import { usePipelines } from '../support/pipeline.js';

const newPipeline = usePipelines();

const minute = (count) => new Date(Date.UTC(2024, 0, 10, 6, count));
const episode = (id, mmsi, start, end, score = 3) => ({
  ...{
    id,
    kind: 'loitering',
    mmsi,
    otherMmsi: null,
    subject: '',
    modelVersion: null,
    title: 'Loitering',
    priority: 'low',
    place: 'at sea',
  },
  ...{ startTime: minute(start), endTime: minute(end), lat: 40.5, lon: -70, score, reason: `"${id}" \\ '` },
});

test('an episode is one alert whether its parts come together or apart, and reaches each webhook once', async () => {
  const { db } = await newPipeline();
  const hook = { url: 'http://127.0.0.1:1', secret: 's', format: 'json' };
  await saveWebhook(db, { ...hook, name: 'all', filter: {} });
  await saveWebhook(db, { ...hook, name: 'grave', filter: { minScore: 5 } });
  await announceAnomalies(db, [episode('a', '1', 0, 5), episode('b', '2', 0, 5), episode('c', '1', 15, 20)]);
  await announceAnomalies(db, [episode('d', '1', 30, 35, 6), episode('e', '2', 16, 20), episode('f', '1', 36, 40, 7)]);

  expect((await alertsAfter(db, 0, 10)).map(({ sequence, id }) => [sequence, id])).toEqual([
    [1, 'f'],
    [2, 'b'],
    [3, 'e'],
  ]);
  expect((await listDeliveries(db, 10)).map(({ sequence, webhook }) => `${sequence} ${webhook}`)).toEqual([
    '3 all',
    '2 all',
    '1 all',
    '1 grave',
  ]);
});

test("a live episode grows under its first id and keeps its verdict, and leaves the lake's alone", async () => {
  const { db } = await newPipeline();
  await replaceAnomalies(db, '2024-01', [episode('lake', '2', 0, 5, 4)]);
  await saveLiveAnomalies(db, [episode('first', '1', 0, 5), episode('again', '2', 3, 9, 9)], 1);
  await setVerdict(db, 'first', 'confirmed');
  await saveLiveAnomalies(db, [episode('grown', '1', 0, 30, 5), episode('later', '1', 41, 50)], 2);

  expect(await listAnomalies(db, {}, 10)).toMatchObject([
    { id: 'first', endTime: '2024-01-10T06:30:00Z', score: 5, reason: `"grown" \\ '`, verdict: 'confirmed' },
    { id: 'lake', endTime: '2024-01-10T06:05:00Z', score: 4 },
    { id: 'later', verdict: null },
  ]);

  await dropLiveAnomalies(db, 1);
  expect(await listAnomalies(db, {}, 10)).toHaveLength(3);
  await dropLiveAnomalies(db, 2);
  expect((await listAnomalies(db, {}, 10)).map(({ id }) => id)).toEqual(['first', 'lake']);
});

test('a listed anomaly is the same as one asked for by id, to the millisecond, in a brief period or a long one', async () => {
  const { db } = await newPipeline();
  const precise = { ...episode('b', '2', 0, 5, 4.0001), endTime: new Date('2024-01-10T06:05:00.250Z'), otherMmsi: '3' };
  await replaceAnomalies(db, '2024-01', [episode('a', '1', 0, 5), precise, episode('c', '1', 60, 65, 9)]);
  const expected = await Promise.all(['b', 'a'].map(async (id) => presentAnomaly(await requireAnomaly(db, id))));

  expect(expected[0].endTime).toBe('2024-01-10T06:05:00.250Z');
  for (const from of [minute(0), minute(-99_999)])
    expect(await listAnomalies(db, { from, to: minute(60) }, 10)).toEqual(expected);
});
