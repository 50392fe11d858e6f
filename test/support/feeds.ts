import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { afterAll } from 'vitest';
import { eventually } from './cli.js';
import { isoOf, NM, sail } from './tracks.js';

const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));

const listen = async (server, port = 0) =>
  (await once(server.listen(port, '127.0.0.1'), 'listening')) && server.address().port;

/** A webhook receiver that can be taken down and brought back on the same port. */
export async function webhookReceiver() {
  const received = [];
  const answers = {};
  const server = createHttpServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    received.push({ path: request.url, headers: request.headers, text, body: JSON.parse(text), time: Date.now() });
    response.writeHead(...(answers[request.url]?.shift() ?? [200])).end();
  });
  const port = await listen(server);
  const down = () => server.close().closeAllConnections();
  closers.push(down);
  return {
    url: `http://127.0.0.1:${port}`,
    /** By path, the statuses and headers of its next answers. */
    answers,
    down,
    up: () => listen(server, port),
    at: (path) => received.filter((each) => each.path === path),
  };
}

/** A provider's TCP feed. `send` waits for a client. */
export async function tcpFeed() {
  const clients = new Set();
  const server = createServer((client) =>
    clients.add(
      client
        .resume()
        .on('error', () => {})
        .on('close', () => clients.delete(client)),
    ),
  );
  const url = `tcp://127.0.0.1:${await listen(server)}`;
  const hangUp = () => {
    for (const client of clients) client.end();
    clients.clear();
  };
  closers.push(() => hangUp() ?? server.close());
  async function send(lines) {
    await eventually(() => clients.size > 0);
    for (const client of clients) await new Promise((resolve) => client.write(`${lines.join('\r\n')}\r\n`, resolve));
  }
  return { url, send, hangUp };
}

/** `vessels` maps an MMSI to its reports. In order of time, as the API and JSON feeds take them. */
export const positionsOf = (vessels) =>
  Object.entries(vessels)
    .flatMap(([mmsi, reports]) => reports.map((report) => ({ mmsi, ...report })))
    .sort((a, b) => a.time - b.time)
    .map((report) => ({ ...report, time: isoOf(report.time) }));

/** Two ships in the open Atlantic that meet head-on 20 minutes after `start`. */
export const headOn = (mmsi, start, lon = -60) =>
  positionsOf({
    [mmsi]: sail({ start, lat: 40, lon }, { minutes: 19, knots: 12 }),
    [mmsi + 1]: sail({ start, lat: 40 + 8 * NM, lon }, { minutes: 19, knots: 12, course: 180 }),
  });
