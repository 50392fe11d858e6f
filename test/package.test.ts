import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/files.js';

const read = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

// An installed package has no lock file, and a worker refuses a bundle from any other version of the SDK.
test('the Temporal packages are pinned to the version that bundles the workflows', () => {
  const asked = Object.entries(read('package.json').dependencies).filter(([name]) => name.startsWith('@temporalio/'));
  const { version } = read('node_modules/@temporalio/worker/package.json');
  expect([...new Set(asked.map(([, range]) => range))]).toEqual([version]);
});
