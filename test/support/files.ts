import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, inject } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const WEEK = join(ROOT, 'samples/new-york-week');
export const HOUR_FILE = join(ROOT, 'samples/new-york-hour/AIS_2020_06_30_first_hour.csv.gz');
export const BORNHOLM_FILE = join(ROOT, 'samples/bornholm/collision.csv');
export const hourText = () => gunzipSync(readFileSync(HOUR_FILE)).toString();

/** Real data that is not ours to ship. CONTRIBUTING.md says what it is. */
export const REFERENCE_DATA = process.env.WAKELINE_TEST_DATA ?? resolve(ROOT, '../shared/data');
export const lacksReferenceData = !existsSync(join(REFERENCE_DATA, 'gulf'));
export const WITHOUT_REFERENCE_DATA = lacksReferenceData ? ' (skipped: the reference data is absent)' : '';

const made = [];
afterAll(() => {
  for (const folder of made) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

/** A temporary folder with these files in it. */
export function folderWith(files = {}, parent = inject('sharedFolder')) {
  const folder = mkdtempSync(join(parent, 'wakeline-test-'));
  made.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
