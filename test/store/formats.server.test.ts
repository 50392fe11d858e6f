import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { FolderLake } from '../../store/lake/lake.js';
import { attachLake, markName, requireLake } from '../../store/lake-mark.js';
import { dumpTables, inSnapshot, loadTables } from '../../store/postgres/dump.js';
import { readMigrations } from '../../store/postgres/migrating.js';
import { activeModel, loadAnomalyModels, promoteModel, saveModel } from '../../store/postgres/models.js';
import { folderWith, HOUR_FILE } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';

const newPipeline = usePipelines();
const attach = ({ db, lake }) => attachLake({ db, lake }, '0123abcd', folderWith());

test('a lake in a later format is refused', async () => {
  const pipeline = await newPipeline();
  await attach(pipeline);
  const path = pipeline.lake.locationOf(markName('0123abcd'));
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), format: 99 }));
  await expect(attach(pipeline)).rejects.toThrow(/lake is in format 99.*Upgrade Wakeline/);
});

test('a lake of the first format keeps its id, and is marked so that the first release refuses it', async () => {
  const pipeline = await newPipeline();
  const id = await attach(pipeline);
  const path = pipeline.lake.locationOf(markName('0123abcd'));
  writeFileSync(path, JSON.stringify({ format: 1, id }));
  expect(await attach(pipeline)).toBe(id);
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual({ format: 2, id });
});

test('a model in a later format is refused', async () => {
  const { db } = await newPipeline();
  const origin = { trainedFrom: '2024-01', trainedTo: '2024-01', dataFingerprint: '', backend: '' };
  await saveModel(
    db,
    { version: 'v', kind: 'autoencoder', route: '', artefact: {}, metrics: {}, ...origin },
    { isCandidate: false },
  );
  await promoteModel(db, 'v');
  expect(await activeModel(db, 'autoencoder')).toMatchObject({ format: 3 });
  await db.execute(sql`UPDATE wakeline.models SET format = 99`);
  for (const read of [activeModel(db, 'autoencoder'), loadAnomalyModels(db, { '': 'v' })].map((reading) =>
    reading.catch(String),
  ))
    expect(await read).toMatch(/model v is in format 99.*Upgrade Wakeline/);
});

test('another lake may replace an empty one, but not one that holds files', async () => {
  const pipeline = await newPipeline();
  const other = { db: pipeline.db, lake: new FolderLake(folderWith()) };
  const first = await attach(other);
  const second = await attach(pipeline);
  await expect(requireLake(pipeline.db, first)).rejects.toThrow(/same WAKELINE_LAKE/);
  await pipeline.ingest(HOUR_FILE);
  await expect(attach(other)).rejects.toThrow(/is not the lake that holds this database's files/);
  expect(await attach(pipeline)).toBe(second);
});

test('tables that were dumped before a migration are restored through it', async () => {
  const { databaseUrl, db } = await newPipeline();
  const folder = folderWith();
  const [first] = readMigrations();
  await inSnapshot(databaseUrl, async (client) => {
    await client.query(
      `DROP SCHEMA wakeline CASCADE; CREATE SCHEMA wakeline; ${first.statements}; INSERT INTO wakeline.settings VALUES ('a', 1.5)`,
    );
    const dump = await dumpTables(client, folder);
    expect(existsSync(`${folder}/api_keys.tsv.gz`)).toBe(false);
    await expect(loadTables(client, { ...dump, migrations: 999 }, folder)).rejects.toThrow(/later Wakeline/);
    await loadTables(client, { ...dump, migrations: 1 }, folder);
  });
  const { rows } = await db.execute(
    sql`SELECT value, (SELECT count(*)::int FROM wakeline.api_keys) AS keys FROM wakeline.settings`,
  );
  expect(rows).toEqual([{ value: 1.5, keys: 0 }]);
});
