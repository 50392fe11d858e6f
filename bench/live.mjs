// A TCP feed of JSON reports at a steady rate, judged by a trained model. Five times a second a new vessel enters a zone,
// and once a second one turns out to have been moving while "moored". The delay runs from that report to its webhook.

import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Duck } from '../dist/store/lake/duck.js';
import { literal } from '../dist/util/sql-text.js';
import { fleetDays } from './fleet.mjs';
import { quantile, withHome } from './home.mjs';

const SECONDS = Number(process.env.WAKELINE_BENCH_LIVE_SECONDS ?? 600);
const TICKS_A_SECOND = 5;
const ZONE_MMSI = 219_000_000;
const MOORED_MMSI = 220_000_000;

const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening')) && server.address().port;

const reportOf = (mmsi, time, secondsBefore, values) =>
  JSON.stringify({ mmsi, time: new Date(time - 1000 * secondsBefore), ...values });

function probes(tick, time) {
  const lon = -40 + tick / 400;
  const entry = [60, 0].map((before) =>
    reportOf(ZONE_MMSI + tick, time, before, { lat: before ? -0.001 : 0.001, lon }),
  );
  const moored = Array.from({ length: tick % TICKS_A_SECOND === 0 ? 6 : 0 }, (_, at) =>
    reportOf(MOORED_MMSI + tick, time, 1500 - 300 * at, {
      lat: -5 + 0.014 * at,
      lon: -35 + tick / 100,
      sog: 10,
      cog: 0,
      status: 5,
    }),
  );
  return [...entry, ...moored];
}

const describe = (delays, expected) =>
  `${delays.length} of ${expected}, ${quantile(delays, 0.5)?.toFixed(2)} s median, ${quantile(delays, 0.99)?.toFixed(2)} s at 99%`;

/** How long ago the oldest probe was sent that the API does not know yet, at its worst. */
async function watchLake(api, sentAt, isSending) {
  let worst = 0;
  let tick = 0;
  const isKnown = async (some) =>
    (await (await fetch(`${api}/v1/vessels/${ZONE_MMSI + some}`)).text()).includes('firstTime');
  const ticks = SECONDS * TICKS_A_SECOND;
  while ((isSending() || sentAt.has(tick)) && worst < 600) {
    await sleep(2000);
    if (sentAt.has(tick)) worst = Math.max(worst, (performance.now() - sentAt.get(tick)) / 1000);
    // In steps of five seconds, and the last probe too.
    while (sentAt.has(tick) && (await isKnown(tick)))
      tick = tick === ticks - 1 ? ticks : Math.min(ticks - 1, tick + 5 * TICKS_A_SECOND);
  }
  return worst;
}

async function feedAt(rate, home) {
  const path = join(home.folder, 'feed.jsonl');
  const days = await fleetDays(Math.ceil((rate * SECONDS) / 7_900_000));
  await Duck.use((duck) =>
    duck.run(`COPY (FROM read_csv([${days.map(literal)}]) LIMIT ${rate * SECONDS}) TO ${literal(path)} (FORMAT json)`),
  );
  const sentAt = new Map();
  const prompt = [];
  const slow = [];
  const receiver = createHttpServer(async (request, response) => {
    const { mmsi } = JSON.parse(Buffer.concat(await request.toArray()));
    const [delays, first] = Number(mmsi) >= MOORED_MMSI ? [slow, MOORED_MMSI] : [prompt, ZONE_MMSI];
    delays.push((performance.now() - sentAt.get(mmsi - first)) / 1000);
    response.end();
  });
  await home.wakeline('backfill', '--from', '2020-12', '--to', '2020-12', '--source', 'sample');
  await home.wakeline('zones', 'add', 'probe', '--area', '-41,0,-30,1');
  const hook = `http://127.0.0.1:${await listen(receiver)}`;
  await home.wakeline(
    'alerts',
    'add',
    'probe',
    hook,
    '--kind',
    'zone_entry,moving_while_moored',
    '--area',
    '-41,-6,0,1',
  );
  const provider = createServer();
  home.start('live', '--source', `tcp://127.0.0.1:${await listen(provider)}`);
  const [[socket], api] = await Promise.all([once(provider, 'connection'), home.serve('serve')]);

  const began = performance.now();
  let lines = [];
  let sent = 0;
  let isSending = true;
  const lag = watchLake(api, sentAt, () => isSending);
  for await (const line of createInterface(createReadStream(path))) {
    if (lines.push(line) < rate / TICKS_A_SECOND) continue;
    const tick = sentAt.size;
    // Counted from when it was due, so that being held back by the receiver counts as delay.
    const due = began + (1000 * (tick + 1)) / TICKS_A_SECOND;
    await sleep(due - performance.now());
    sentAt.set(tick, due);
    lines.push(...probes(tick, Date.parse(`${JSON.parse(line).BaseDateTime}Z`)));
    if (!socket.write(`${lines.join('\n')}\n`)) await once(socket, 'drain');
    sent += lines.length;
    lines = [];
  }
  const sending = (performance.now() - began) / 1000;
  isSending = false;
  const behind = await lag;
  const [{ stored, cut }] = await home.sql(`
    SELECT count(*) AS stored, epoch(max(time) - (SELECT max(end_time) FROM trajectories)) AS cut FROM raw WHERE source_file LIKE 'tcp:%'`);
  for (const server of [receiver, provider]) server.close();
  socket.destroy();
  const [{ hours }] = await home.sql(
    "SELECT epoch(max(time) - min(time)) / 3600 AS hours FROM raw WHERE source_file LIKE 'tcp:%'",
  );
  console.log(
    `live at ${rate}/s: ${sent} sent in ${sending.toFixed(1)} s, ${stored} in the lake, which was at most ${behind.toFixed(0)} s behind`,
  );
  console.log(
    `  its trajectories then lacked the last ${(cut / 3600).toFixed(1)} of the feed's ${hours.toFixed(1)} hours`,
  );
  console.log(`  zone entries: ${describe(prompt, sentAt.size)}`);
  console.log(`  moving while moored: ${describe(slow, sentAt.size / TICKS_A_SECOND)}`);
}

export async function live() {
  await withHome((home) => feedAt(20_000, home));
}
