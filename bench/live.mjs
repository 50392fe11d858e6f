// A TCP feed of JSON reports at a steady rate, judged by a trained model. Five times a second a new vessel enters a
// zone; the time from sending that report to receiving its webhook is the delay.

import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { literal } from '../dist/ais/sql-text.js';
import { Duck } from '../dist/store/lake/duck.js';
import { fleetDays } from './fleet.mjs';
import { quantile, timed, withHome } from './home.mjs';

const SECONDS = 120;
const TICKS_A_SECOND = 5;
const PROBE_MMSI = 219_000_000;

const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening')) && server.address().port;

function probe(tick, time) {
  const report = (secondsBefore, lat) =>
    JSON.stringify({
      mmsi: PROBE_MMSI + tick,
      time: new Date(time - 1000 * secondsBefore),
      lat,
      lon: -40 + tick / 100,
    });
  return [report(60, -0.001), report(0, 0.001)];
}

async function feedAt(rate, home) {
  const path = join(home.folder, 'feed.jsonl');
  const [day] = await fleetDays(1);
  await Duck.use((duck) =>
    duck.run(`COPY (FROM read_csv(${literal(day)}) LIMIT ${rate * SECONDS}) TO ${literal(path)} (FORMAT json)`),
  );
  const [sentAt, delays] = [new Map(), []];
  const receiver = createHttpServer(async (request, response) => {
    const { mmsi } = JSON.parse(Buffer.concat(await request.toArray()));
    delays.push((performance.now() - sentAt.get(Number(mmsi))) / 1000);
    response.end();
  });
  await home.wakeline('demo', '--once');
  await home.wakeline('zones', 'add', 'probe', '--area', '-41,0,-30,1');
  await home.wakeline('alerts', 'add', 'probe', `http://127.0.0.1:${await listen(receiver)}`, '--kind', 'zone_entry');
  const provider = createServer();
  home.start('live', '--source', `tcp://127.0.0.1:${await listen(provider)}`);
  const [[socket], api] = await Promise.all([once(provider, 'connection'), home.serve('serve')]);

  const began = performance.now();
  let [lines, sent] = [[], 0];
  for await (const line of createInterface(createReadStream(path))) {
    if (lines.push(line) < rate / TICKS_A_SECOND) continue;
    const tick = sentAt.size;
    // Counted from when it was due, so that being held back by the receiver counts as delay.
    const due = began + (1000 * (tick + 1)) / TICKS_A_SECOND;
    await sleep(due - performance.now());
    sentAt.set(PROBE_MMSI + tick, due);
    lines.push(...probe(tick, Date.parse(`${JSON.parse(line).BaseDateTime}Z`)));
    if (!socket.write(`${lines.join('\n')}\n`)) await once(socket, 'drain');
    [lines, sent] = [[], sent + lines.length];
  }
  const sending = (performance.now() - began) / 1000;
  const { seconds: catchUp } = await timed(async () => {
    const isInLake = async () =>
      (await (await fetch(`${api}/v1/vessels/${PROBE_MMSI + sentAt.size - 1}`)).text()).includes('firstTime');
    for (let tries = 0; tries < 600 && !(delays.length >= sentAt.size && (await isInLake())); tries++)
      await sleep(1000);
  });
  const [{ stored }] = await home.sql("SELECT count(*) AS stored FROM raw WHERE source_file LIKE 'tcp:%'");
  for (const server of [receiver, provider]) server.close();
  socket.destroy();
  const [median, slow, last] = [quantile(delays, 0.5), quantile(delays, 0.99), delays.at(-1)].map((s) => s.toFixed(2));
  console.log(
    `live at ${rate}/s: ${sent} sent in ${sending.toFixed(1)} s, ${stored} in the lake ${catchUp.toFixed(0)} s later; ` +
      `${delays.length} of ${sentAt.size} alerts, delay ${median} s median, ${slow} s at 99%, ${last} s for the last`,
  );
}

export async function live() {
  for (const rate of [2000, 20_000]) await withHome((home) => feedAt(rate, home));
}
