import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { listFiles } from '../../activities/raw/listing.js';
import { Bucket } from '../../store/lake/bucket.js';
import { FileCache } from '../../store/lake/file-cache.js';
import { S3Lake } from '../../store/lake/s3-lake.js';
import { InputError } from '../../util/errors.js';
import { folderWith } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { lacksS3, startS3 } from '../support/s3.js';

const newPipeline = usePipelines();

describe.skipIf(lacksS3)('S3', () => {
  let s3;
  beforeAll(async () => {
    s3 = await startS3();
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
  });

  function lakeAt(prefix, leaseSeconds = 0) {
    const scratchFolder = folderWith();
    const folder = join(scratchFolder, 'cache');
    const cache = new FileCache({ folder, scratchFolder, limitBytes: 3500, leaseSeconds });
    const lake = new S3Lake(new Bucket(`s3://ais/${prefix}`), cache);
    const cachedBytes = () => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
    return { lake, cache, cachedBytes, scratchFolder };
  }
  const DIGITS = [...'0123456789'];

  test('files that are held stay, and the cache then returns to its limit', async () => {
    for (const digit of DIGITS) await s3.put(`held/${digit}.bin`, digit.repeat(1000));
    const { lake, cache, cachedBytes } = lakeAt('held');
    const holder = folderWith();
    const holding = lake.holdingIn(holder);
    const paths = await Promise.all(DIGITS.map((digit) => holding.pathWithoutDamageCheck(`${digit}.bin`)));
    expect(paths.map((path) => readFileSync(path, 'utf8'))).toEqual(DIGITS.map((digit) => digit.repeat(1000)));
    rmSync(holder, { recursive: true });
    await cache.close();
    expect(cachedBytes()).toBeLessThanOrEqual(3500);
  });

  test('a file that is read in place stays for its lease', async () => {
    const { lake, scratchFolder } = lakeAt('leased', 60);
    const paths = [];
    for (const digit of DIGITS) {
      writeFileSync(join(scratchFolder, 'new'), digit.repeat(1000));
      await lake.put(join(scratchFolder, 'new'), `${digit}.bin`);
      paths.push(await lake.pathWithoutDamageCheck(`${digit}.bin`));
    }
    expect(paths.every(existsSync)).toBe(true);
    await lake.remove('9.bin');
    expect([...(await lake.sizes())]).toEqual(DIGITS.slice(0, 9).map((digit) => [`${digit}.bin`, 1000]));
  });

  test('a download that breaks off is worth a retry, and leaves nothing in the cache', async () => {
    await s3.put('cut/a.bin', 'a'.repeat(1000));
    const { lake } = lakeAt('cut');
    s3.failure = 'cut';
    const error = await lake.pathWithoutDamageCheck('a.bin').catch((thrown) => thrown);
    s3.failure = undefined;
    expect([error instanceof Error, error instanceof InputError]).toEqual([true, false]);
    expect(readFileSync(await lake.pathWithoutDamageCheck('a.bin'), 'utf8')).toHaveLength(1000);
  });

  test('a file of several parts arrives whole', async () => {
    const bytes = Buffer.alloc(17 * 2 ** 20, 'wakeline!');
    const folder = folderWith({ large: bytes });
    const bucket = new Bucket('s3://ais/parts/');
    await bucket.upload(join(folder, 'large'), 'large');
    await bucket.download('large', join(folder, 'again'));
    expect(readFileSync(join(folder, 'again')).equals(bytes)).toBe(true);
  });

  test('a source is one object or a folder of them, without a lake inside it, and a changed object is read again', async () => {
    const csv = (...mmsis) =>
      `mmsi,time,lat,lon\n${mmsis.map((mmsi) => `${mmsi},2024-01-01T00:00:00,40,-70\n`).join('')}`;
    await s3.put('in/2024/a b+c.csv', csv(366000001));
    for (const key of ['inside/b.csv', 'in/.DS_Store', 'in/lake/wakeline-0123abcd.json', 'in/lake/raw/c.csv'])
      await s3.put(key, csv(366000009));
    expect((await listFiles('s3://ais/in/2024/a b+c.csv')).map(({ name }) => name)).toEqual(['a b+c.csv']);

    const pipeline = await newPipeline();
    const rows = () => pipeline.ingest('s3://ais/in').then(() => pipeline.sql('SELECT mmsi, source_file FROM raw'));
    expect(await rows()).toEqual([{ mmsi: '366000001', source_file: '2024/a b+c.csv' }]);
    await s3.put('in/2024/a b+c.csv', csv(366000002));
    expect((await rows()).map(({ mmsi }) => mmsi).sort()).toEqual(['366000001', '366000002']);
  });

  test('a wrong bucket or prefix is named', async () => {
    await expect(listFiles('s3://absent/in')).rejects.toThrow(/no bucket "absent"/);
    await expect(listFiles('s3://ais/absent')).rejects.toThrow(/nothing at s3:\/\/ais\/absent/);
  });
});
