/** Ordinary files that users have reported trouble with, with invented vessels. expected.json has the right answers. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parseColumnChoices } from '../../sources/layout/fields.js';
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
