/** Files as people really save them, with invented vessels. expected.json has the right values. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parseColumnChoices } from '../../sources/layout/fields.js';
import { usePipelines } from '../support/pipeline.js';

const FOLDER = join(import.meta.dirname, 'saved-forms');
const CASES = JSON.parse(readFileSync(join(FOLDER, 'expected.json'), 'utf8'));
const newPipeline = usePipelines();
const refusals = {};
let positions;
let vessels;

beforeAll(async () => {
  const pipeline = await newPipeline();
  for (const { file, flags } of CASES) {
    const [flag, value] = flags;
    const options = flag === '--ids' ? { ids: value } : flag ? { columns: parseColumnChoices(value) } : {};
    await pipeline.ingest(join(FOLDER, file), options).catch(({ message }) => {
      refusals[file] = message;
      if (message.includes('--ids opaque')) return pipeline.ingest(join(FOLDER, file), { ids: 'opaque' });
    });
  }
  await pipeline.refresh('curated', 'month-vessels');
  await pipeline.refreshWholeLake('vessels');
  positions = await pipeline.sql('FROM positions ORDER BY time, mmsi');
  vessels = await pipeline.sql('FROM vessels');
});

test.each(CASES)('$file: $what', ({ file, month, positions: count, first, vessel = [] }) => {
  // Only the user can say that numbers are not MMSIs.
  if (file === 'ship-id.csv') expect(refusals[file]).toMatch(/provider's own numbers.*--ids opaque/);
  else expect(refusals[file]).toBeUndefined();
  const own = positions.filter((position) => position.month === month);
  expect(own).toHaveLength(count);
  expect({ ...own[0], time: own[0].time.replace(/\.\d+/, '') }).toMatchObject(first);
  for (const { mmsi = first.mmsi, ...particulars } of [vessel].flat()) {
    const [row, report] = [vessels, own].map((rows) => rows.find((each) => each.mmsi === mmsi));
    expect(report).toMatchObject(particulars);
    for (const name of Object.keys(particulars).filter((each) => each in row))
      expect(row[name]).toBe(particulars[name]);
  }
});
