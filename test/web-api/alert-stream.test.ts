import { PassThrough } from 'node:stream';
import { drizzle } from 'drizzle-orm/node-postgres';
import { expect, test, vi } from 'vitest';
import { AlertStream } from '../../web-api/alert-stream.js';

test('a read that fails because the server is stopping is neither reported nor tried again', async () => {
  const failQueries = [];
  const db = drizzle({ client: { query: () => new Promise((_, reject) => failQueries.push(reject)) } });
  const wakingOnce = { follow: () => [undefined] };
  const reported = [];
  const stream = new AlertStream(db, wakingOnce, (error) => reported.push(error));
  const sending = stream.send(new PassThrough(), 0);
  await vi.waitUntil(() => failQueries.length > 0, { interval: 1, timeout: 60_000 });
  stream.close();
  failQueries[0](new Error('Cannot use a pool after calling end on the pool'));
  await sending;
  expect([reported, failQueries.length]).toEqual([[], 1]);
});
