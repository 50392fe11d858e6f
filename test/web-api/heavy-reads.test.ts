import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { Reader } from '../../infra/reader.js';
import { LakeQueries, TooSlowError } from '../../queries/lake-queries.js';
import { createBaseApp } from '../../web-api/base-app.js';
import { HEAVY, queueHeavyReads } from '../../web-api/heavy-reads.js';
import { pageOf } from '../../web-api/schemas.js';

/** A server whose reader answers only when it is told to. */
async function serverWithSlowReader() {
  const app = createBaseApp();
  const asked = [];
  const counts = { arrived: 0, closed: 0 };
  app.addHook('onRequest', async (_request, reply) => {
    counts.arrived++;
    reply.raw.once('close', () => counts.closed++);
  });
  queueHeavyReads(app, ({ url }, abandoned) => {
    const answer = { status: 200, headers: { 'content-type': 'text/plain' }, body: Buffer.from(url) };
    return new Promise((resolve) => asked.push({ url, abandoned, finish: () => resolve(answer) }));
  });
  app.get('/heavy/:name', { config: HEAVY }, async () => 'not from the reader');
  app.get('/light', async () => 'light');
  const address = await app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => app.close());

  /** Returns once the server has the request. */
  async function send(name) {
    const leaving = new AbortController();
    const before = counts.arrived;
    const response = fetch(`${address}/heavy/${name}`, { signal: leaving.signal }).catch(() => undefined);
    await until(() => counts.arrived > before);
    const leave = async () => {
      const { closed } = counts;
      leaving.abort();
      await until(() => counts.closed > closed);
    };
    return { response, leave };
  }
  return { address, asked, send };
}

const until = (condition) => vi.waitUntil(condition, { interval: 1, timeout: 60_000 });

test('a full queue refuses a heavy read but no light request, and a client that leaves makes room', async () => {
  const { address, asked, send } = await serverWithSlowReader();
  const sent = [];
  for (let count = 0; count < 3 + 64; count++) sent.push(await send(count));
  expect(asked).toHaveLength(3);

  const refusal = await fetch(`${address}/heavy/more`);
  expect([refusal.status, refusal.headers.get('retry-after')]).toEqual([503, '5']);
  expect((await refusal.json()).detail).toMatch(/64 heavy reads.*Try again in 5 s/);
  expect(await (await fetch(`${address}/light`)).text()).toBe('light');

  await sent[10].leave();
  const last = await send('last');
  for (let count = 0; count < 3 + 64; count++) (await until(() => asked[count])).finish();
  expect(await (await last.response).text()).toBe('/heavy/last');
});

test('a read whose client has left is not begun, and one that is running is told to stop', async () => {
  const { asked, send } = await serverWithSlowReader();
  const sent = [];
  for (const name of ['a', 'b', 'c', 'left', 'stayed']) sent.push(await send(name));
  await sent[3].leave();
  await sent[0].leave();
  expect(asked.map(({ abandoned }) => abandoned.aborted)).toEqual([true, false, false]);
  asked[0].finish();
  expect((await until(() => asked[3])).url).toBe('/heavy/stayed');
});

test('a list that the reader has written as CSV is passed on as it is', async () => {
  const schema = { response: { 200: pageOf(z.object({ name: z.string() })) } };
  const reader = createBaseApp();
  const server = createBaseApp();
  queueHeavyReads(server, async (request) => {
    const { statusCode, headers, rawPayload } = await reader.inject(request);
    return { status: statusCode, headers, body: rawPayload };
  });
  for (const app of [reader, server])
    app.get('/list', { config: HEAVY, schema }, async () => ({ items: [{ name: 'ANNA' }], nextCursor: 'more' }));
  const { statusCode, headers, body } = await server.inject({ url: '/list', headers: { accept: 'text/csv' } });
  expect([statusCode, headers['wakeline-next-cursor']]).toEqual([200, 'more']);
  expect(body).toMatch(/^name\r?\nANNA\r?\n$/);
});

test('a read fails, and does not wait for ever, if the reader cannot be started', async () => {
  const { execPath } = process;
  onTestFinished(() => {
    process.execPath = execPath;
  });
  // As when Node was upgraded under a running server.
  process.execPath = `${execPath}-removed`;
  const reader = new Reader('unused');
  const asking = reader.ask({ method: 'GET', url: '/', headers: {} }, new AbortController().signal);
  await expect(asking).rejects.toThrow('-removed could not be started');
  await reader.close();
});

test('a query of the lake is ended when nobody waits for it', async () => {
  const queries = new LakeQueries(Number.POSITIVE_INFINITY, { isAbandoned: () => true });
  onTestFinished(() => queries.close());
  const endless = queries.use((duck) => duck.rows('SELECT max(hash(n)) FROM range(100000000000000) t(n)'));
  await expect(endless).rejects.toThrow(TooSlowError);
});
