import { expect, test } from 'vitest';
import { alertsAfter, announceAnomalies } from '../../store/postgres/alerts.js';
import {
  dropLiveAnomalies,
  listAnomalies,
  presentAnomaly,
  replaceAnomalies,
  requireAnomaly,
  saveLiveAnomalies,
} from '../../store/postgres/anomalies.js';
import { caseOf, changeCase } from '../../store/postgres/cases.js';
import { claimDeliveries, listDeliveries, saveWebhook } from '../../store/postgres/webhooks.js';
import { usePipelines } from '../support/pipeline.js';

const newPipeline = usePipelines();

const minute = (count) => new Date(Date.UTC(2024, 0, 10, 6, count));
const episode = (id, mmsi, start, end, score = 3) => ({
  id,
  kind: 'loitering',
  mmsi,
  otherMmsi: null,
  subject: '',
  modelVersion: null,
  title: 'Loitering',
  priority: 'low',
  place: 'at sea',
  startTime: minute(start),
  endTime: minute(end),
  lat: 40.5,
  lon: -70,
  score,
  reason: `"${id}" \\ '`,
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
  await changeCase(db, 'first', { verdict: 'confirmed' }, 'local');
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

test("a delivery is one sender's until its lease runs out", async () => {
  const { db } = await newPipeline();
  await saveWebhook(db, { url: 'http://127.0.0.1:1', secret: 's', format: 'json', name: 'all', filter: {} });
  await announceAnomalies(db, [episode('a', '1', 0, 5), episode('b', '2', 0, 5)]);
  const claimed = (await Promise.all([0, 1, 2].map(() => claimDeliveries(db, 10, 60)))).flat();
  expect([claimed.length, await claimDeliveries(db, 10, 60)]).toEqual([2, []]);
  expect((await claimDeliveries(db, 10, 0)).sort()).toEqual(claimed.sort());
});

test('the pages of a brief period, of a box and of both hold just the anomalies that are in them, strangest first', async () => {
  const { db } = await newPipeline();
  const all = Array.from({ length: 300 }, (_, at) => ({
    ...episode(`id${at}`, String(at), 30 * at, 30 * at + [0, 20, 700, 4000][at % 4], 3 + ((at * 7) % 11)),
    lon: -70 + (at % 5),
  }));
  await replaceAnomalies(db, '2024-01', all);
  all.sort((a, b) => b.score - a.score || (a.id < b.id ? 1 : -1));
  const periods = [
    [1080, 2520],
    [2520, 2521],
    [3000, 6000],
    [0, 9000],
  ].map(([from, to]) => ({ from: minute(from), to: minute(to) }));
  for (const { from, to } of [...periods, {}])
    for (const bbox of [undefined, [-69.5, 40, -67.5, 41]]) {
      const expected = all
        .filter(({ startTime, endTime }) => !from || (startTime < to && endTime >= from))
        .filter(({ lon }) => !bbox || (lon > bbox[0] && lon < bbox[2]));
      const idsOf = (some) => some.map(({ id }) => id);
      expect(expected.length).toBeGreaterThan(10);
      expect(idsOf(await listAnomalies(db, { from, to, bbox }, 500))).toEqual(idsOf(expected));
      expect(idsOf(await listAnomalies(db, { from, to, bbox }, 4, 5))).toEqual(idsOf(expected.slice(5, 9)));
      expect(idsOf(await listAnomalies(db, { from, to, bbox, after: expected[3] }, 4))).toEqual(
        idsOf(expected.slice(4, 8)),
      );
    }
});

test('a case keeps its assignee and history when it is found afresh, and has none of another finding', async () => {
  const { db } = await newPipeline();
  const others = [episode('later', '1', 300, 305), episode('neighbour', '2', 0, 5)];
  await replaceAnomalies(db, '2024-01', [episode('first', '1', 0, 5), ...others]);
  await changeCase(db, 'first', { assignee: 'night watch' }, 'desk');
  await changeCase(db, 'first', { verdict: 'confirmed' }, 'night watch');
  for (const { id } of others) await changeCase(db, id, { note: id }, 'desk');
  await replaceAnomalies(db, '2024-01', [episode('afresh', '1', 2, 9), ...others]);

  expect(await caseOf(db, await requireAnomaly(db, 'afresh'))).toMatchObject({
    verdict: 'confirmed',
    note: null,
    assignee: 'night watch',
    history: [
      { who: 'desk', verdict: null, assignee: 'night watch' },
      { who: 'night watch', verdict: 'confirmed', assignee: 'night watch' },
    ],
  });
});
