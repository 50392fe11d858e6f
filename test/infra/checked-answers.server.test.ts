/** Readers meet files that are damaged or cleared away under them. */

import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import pg from 'pg';
import { beforeAll, describe, expect, test } from 'vitest';
import { backfill, databaseUrlOf, eventually, newHome } from '../support/cli.js';
import { DAMAGES } from '../support/damage.js';
import { folderWith } from '../support/files.js';
import { lacksS3, startS3 } from '../support/s3.js';
import { csvOf, isoOf, sail } from '../support/tracks.js';

const MMSI = '367000001';
const reports = sail({ start: '2024-01-05T12:00:00Z' }, { minutes: 90, knots: 10 });
const source = folderWith({ 'a.csv': csvOf({ [MMSI]: reports }) });
const LOAD = backfill('2024-01', '2024-01', source, '--no-train');
const EXTENT = 'SELECT count(*) AS reports, min(lat) AS south, max(lat) AS north FROM positions';
/** Fifteen miles due north. */
const TRUE_EXTENT = [{ reports: 91, south: 40, north: 40.24983 }];

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.parquet'))
    .map((name) => join(folder, name));

/** Puts the time of modification back, to the nanosecond. */
function keepingTimes(path, change) {
  const times = join(folderWith({ times: '' }), 'times');
  execFileSync('touch', ['-r', path, times]);
  change();
  execFileSync('touch', ['-r', times, path]);
}

/** A second call undoes it. */
const flipBit = (path) => keepingTimes(path, () => writeFileSync(path, DAMAGES['flip a byte in'](readFileSync(path))));

async function whileFlipped(paths, work) {
  paths.forEach(flipBit);
  await work().finally(() => paths.forEach(flipBit));
}

const refusal = (name) => expect.stringContaining(`${name} has changed since it was written. Run "wakeline repair".`);

describe('one small lake', () => {
  const home = newHome();
  const lake = join(home.folder, 'lake');
  const filesOf = (table) => filesIn(join(lake, table));
  const clean = () => home.json('clean', '--older-than', '0');
  let server;
  let added = 0;
  beforeAll(async () => {
    server = await home.serve();
    await home.succeed(...LOAD);
  });

  /** Has the day's files replaced, and returns the curated one that was current. */
  async function supersede() {
    const [current] = filesOf('curated');
    added++;
    writeFileSync(join(source, `more-${added}.csv`), csvOf({ [368000000 + added]: reports }));
    await home.succeed(...LOAD);
    return current;
  }

  /** Runs `meanwhile` after the query has been given its files, and before it reads them. */
  async function pausedQuery(meanwhile) {
    const gate = join(folderWith(), 'gate');
    execFileSync('mkfifo', [gate]);
    const wait = `CREATE TABLE gate AS FROM read_csv('${gate}', columns = {a: 'TEXT'}, auto_detect = false)`;
    const command = home.start('sql', `${wait}; ${EXTENT} WHERE mmsi = '${MMSI}'`, '--format', 'json');
    const writer = await open(gate, 'w');
    await meanwhile().finally(() => writer.close());
    return command.ended;
  }

  /** Runs `meanwhile` after the backup has listed its files, and before it copies them. */
  async function pausedBackup(folder, meanwhile) {
    const client = new pg.Client(databaseUrlOf(home));
    await client.connect();
    await client.query('BEGIN; LOCK wakeline.api_keys');
    const command = home.start('backup', folder);
    const waiting = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'wakeline.api_keys'::regclass";
    await eventually(async () => (await client.query(waiting)).rowCount > 0);
    await meanwhile(command).finally(() => client.end());
    return command.ended;
  }

  test('no command answers from a file with a flipped bit, though it has its size and time, and was read before', async () => {
    expect(await home.sql(EXTENT)).toEqual(TRUE_EXTENT);
    const [curated] = filesOf('curated');
    const [trajectories] = filesOf('trajectories/month=2024-01');
    const [vessels] = filesOf('vessels');
    await whileFlipped([curated, trajectories, vessels], async () => {
      for (const [file, ...command] of [
        [curated, 'sql', EXTENT],
        [curated, 'export', 'positions', 'out.csv'],
        [curated, 'files', 'curated'],
        [trajectories, 'files', 'trajectories'],
        [vessels, 'report', 'port-calls'],
        [vessels, 'predict', '--mmsi', MMSI],
      ])
        expect.soft(await home.run(...command), command[0]).toEqual({ code: 1, stdout: '', stderr: refusal(file) });
    });
    expect([existsSync(join(home.folder, 'out.csv')), existsSync(join(lake, 'plain'))]).toEqual([false, false]);
    expect(await home.sql(EXTENT)).toEqual(TRUE_EXTENT);
  });

  test('a running API refuses a file that was damaged since its last answer, until the lake is repaired', async () => {
    const [curated] = filesOf('curated');
    const [trajectories] = filesOf('trajectories/month=2024-01');
    const filesByPath = {
      [`/v1/vessels/${MMSI}/positions?from=2024-01-05&to=2024-01-06`]: curated,
      '/v1/trajectories': trajectories,
      '/v1/tiles/trajectories/0/0/0.mvt': trajectories,
      '/ogc/collections/trajectories/items': trajectories,
    };
    const ask = async (path) => {
      const response = await fetch(server.api + path);
      return { status: response.status, text: await response.text() };
    };
    const askAll = () => Promise.all(Object.keys(filesByPath).map(ask));
    const before = await askAll();
    expect(before.map(({ status }) => status)).toEqual([200, 200, 200, 200]);

    [curated, trajectories].forEach(flipBit);
    for (const [path, file] of Object.entries(filesByPath)) {
      const { status, text } = await ask(path);
      expect.soft([status, text.replaceAll('\\"', '"')], path).toEqual([503, refusal(relative(lake, file))]);
    }
    await home.succeed('repair');
    expect(await askAll()).toEqual(before);
    await clean();
  });

  test('files does not list a plain copy that was damaged since it was written', async () => {
    const [copy] = await home.json('files', 'curated');
    await whileFlipped([copy], async () =>
      expect(await home.run('files', 'curated')).toEqual({ code: 1, stdout: '', stderr: refusal(copy) }),
    );
  });

  test('a query fails if a file is damaged while it runs', async () => {
    const [curated] = filesOf('curated');
    const result = await pausedQuery(async () => flipBit(curated));
    flipBit(curated);
    expect(result).toMatchObject({ code: 1, stderr: refusal(curated) });
  });

  test('a long query keeps its files through a clean', async () => {
    const { code, stdout, stderr } = await pausedQuery(() => supersede().then(clean));
    expect(code, stderr).toBe(0);
    expect(JSON.parse(stdout)).toEqual(TRUE_EXTENT);
    await clean();
  });

  test('a backup keeps its files through a clean, and only until it ends or is killed', async () => {
    const folder = join(folderWith(), 'backup');
    let superseded;
    const { code, stderr } = await pausedBackup(folder, async () => {
      superseded = await supersede();
      await clean();
    });
    expect(code, stderr).toBe(0);
    expect(readFileSync(join(folder, 'lake', relative(lake, superseded)))).toEqual(readFileSync(superseded));

    await pausedBackup(folder, (command) => command.stop('SIGKILL'));
    await clean();
    expect(existsSync(superseded)).toBe(false);
  });

  test('a backup closes a folder that other users could read', async () => {
    const folder = folderWith();
    chmodSync(folder, 0o755);
    await home.succeed('backup', folder);
    expect(statSync(folder).mode & 0o777).toBe(0o700);
  });

  test.skipIf(lacksS3)('in a bucket, a damaged copy is fetched again, and a damaged object is not listed', async () => {
    const s3 = await startS3();
    const saved = folderWith();
    await home.succeed('backup', saved);
    const moved = newHome({ ...s3.env, WAKELINE_LAKE: 's3://ais/lake' });
    await moved.succeed('restore', saved);
    const query = `${EXTENT} WHERE mmsi = '${MMSI}'`;
    expect(await moved.sql(query)).toEqual(TRUE_EXTENT);

    const [listed] = await moved.json('files', 'vessels');
    const name = listed.replace('s3://ais/lake/', '');
    const client = new S3Client({
      endpoint: s3.env.AWS_ENDPOINT_URL,
      region: 'us-east-1',
      forcePathStyle: true,
      credentials: { accessKeyId: s3.env.AWS_ACCESS_KEY_ID, secretAccessKey: s3.env.AWS_SECRET_ACCESS_KEY },
    });
    const damaged = DAMAGES['flip a byte in'](readFileSync(join(lake, name)));
    await client.send(new PutObjectCommand({ Bucket: 'ais', Key: `lake/${name}`, Body: damaged }));
    expect.soft(await moved.run('files', 'vessels')).toEqual({ code: 1, stdout: '', stderr: refusal(listed) });

    // Its footer, without which no query can be answered.
    for (const path of filesIn(join(moved.folder, 'cache')))
      keepingTimes(path, () => writeFileSync(path, readFileSync(path).fill(0, statSync(path).size - 8)));
    expect(await moved.sql(query)).toEqual(TRUE_EXTENT);
  });

  test('live detection names a damaged table of vessels, and alerts go on without it', async () => {
    filesOf('vessels').forEach(flipBit);
    const beacon = sail({ start: '2024-01-05T14:00:00Z', lon: -60 }, { minutes: 10, knots: 0 });
    const positions = beacon.map(({ time, lat, lon }) => ({ mmsi: '970000123', time: isoOf(time), lat, lon }));
    expect((await server.call('POST', '/v1/positions', { positions })).status).toBe(202);
    await eventually(async () => (await server.get('/v1/anomalies?kind=distress_beacon')).items.length > 0);
    expect(server.command.stderr).toMatch(/vessels.*has changed since it was written.*wakeline repair/);
  });
});
