// The two busiest routes, on the demo's models, with a million anomalies added straight to Postgres.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import autocannon from 'autocannon';
import pg from 'pg';
import { withHome } from './home.mjs';

const MILLION_ANOMALIES = `
  SELECT setseed(0.5);
  INSERT INTO wakeline.anomalies (id, partition, kind, mmsi, subject, start_time, end_time, lat, lon, score, reason, title, priority)
  SELECT left(md5(n::text), 20), 'bench', (ARRAY['autoencoder', 'silence', 'loitering', 'sharp_turn'])[1 + n % 4],
         (366000000 + n % 20011)::text, '', at, at + interval '20 minutes', round((25 + 24 * random())::numeric, 5),
         round((-125 + 58 * random())::numeric, 5), round((2.5 - log(random()) / 2)::numeric, 4), '29.3 kn where vessels make 5 to 8', 'Unusual speed', 'low'
  FROM generate_series(1, 1000000) n, LATERAL (SELECT timestamptz '2024-01-01' + n * interval '30 seconds' AS at) t;
  ANALYZE wakeline.anomalies`;

const LOADS = {
  prediction: {
    path: '/v1/predictions/travel-time',
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ route: 'st-george-to-whitehall', sog90Knots: 16 }),
  },
  'anomalies, 100 a page': { path: '/v1/anomalies' },
  'of a kind': { path: '/v1/anomalies?kind=silence' },
  'of a vessel': { path: '/v1/anomalies?mmsi=366000123' },
  'of a day': { path: '/v1/anomalies?from=2024-06-01&to=2024-06-02' },
  'in a box': { path: '/v1/anomalies?bbox=-75,40,-73,41' },
};

export const api = () =>
  withHome(async (home) => {
    await home.wakeline('demo', '--once');
    const url = await home.serve();
    const [server, password] = ['run/postgres.json', 'postgres/password'].map((name) =>
      readFileSync(join(home.folder, name), 'utf8'),
    );
    const client = new pg.Client({
      host: '127.0.0.1',
      port: JSON.parse(server).address,
      user: 'wakeline',
      password,
      database: 'postgres',
    });
    await client.connect();
    for (const statement of [MILLION_ANOMALIES, 'VACUUM wakeline.anomalies', 'CHECKPOINT'])
      await client.query(statement);
    await client.end();
    for (const [name, { path, ...request }] of Object.entries(LOADS)) {
      const load = (duration) => autocannon({ url: url + path, ...request, connections: 8, duration });
      await load(3);
      const { requests, latency, non2xx, errors } = await load(10);
      console.log(
        `${name}: ${Math.round(requests.average)} a second, ${latency.p99} ms at 99%, ${non2xx + errors} failed`,
      );
    }
  });
