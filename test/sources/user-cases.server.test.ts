/** Ordinary files that users have reported trouble with, with invented vessels. expected.json has the right answers. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parseColumnChoices } from '../../sources/layout/fields.js';
import { folderWith } from '../support/files.js';
import { THROUGH_TRAJECTORIES, usePipelines } from '../support/pipeline.js';

const FOLDER = join(import.meta.dirname, 'user-cases');
const CASES = JSON.parse(readFileSync(join(FOLDER, 'expected.json'), 'utf8'));
const newPipeline = usePipelines();
const refusals = {};
let pipeline;

function optionsOf([flag, value] = []) {
  if (flag === '--columns') return { columns: parseColumnChoices(value) };
  return flag === '--timezone' ? { timezone: value } : {};
}

beforeAll(async () => {
  pipeline = await newPipeline();
  for (const { file, flags } of CASES) {
    await pipeline.ingest(join(FOLDER, file), optionsOf(flags)).catch(({ message }) => {
      refusals[file] = message;
    });
  }
  await pipeline.refresh(...THROUGH_TRAJECTORIES);
});

test.each(CASES)('$file: $why', async ({ file, sql, expect: rows, refusal_says }) => {
  if (refusal_says) return expect(refusals[file]).toMatch(new RegExp(refusal_says));
  expect(refusals[file]).toBeUndefined();
  expect(await pipeline.sql(sql)).toEqual(rows);
});

test('files that differ only in their partition folders are not taken for copies', async () => {
  const content = 'time,lat,lon\n2021-05-01 10:00:00,56.1,11.4\n';
  const folder = folderWith({ 'mmsi=219000001/part-0.csv': content, 'mmsi=219000002/part-0.csv': content });
  for (const partition of ['mmsi=219000001', 'mmsi=219000002']) await pipeline.ingest(join(folder, partition));
  const rows = await pipeline.sql("SELECT mmsi FROM raw WHERE source_file = 'part-0.csv' ORDER BY mmsi");
  expect(rows).toEqual([{ mmsi: '219000001' }, { mmsi: '219000002' }]);
});
