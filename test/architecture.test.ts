import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/files.js';

const BELOW_INFRA = ['ais/', 'models/', 'store/', 'activities/', 'workflows/', 'web-api/'];
/** As docs/architecture.md has them. `types` may only be imported with `import type`. */
const RULES = {
  ais: { values: [], isPure: true },
  models: { values: ['ais/'], isPure: true },
  store: { values: ['ais/'] },
  activities: { values: ['ais/', 'models/', 'store/'] },
  workflows: { values: [], types: ['activities/'], isPure: true },
  'web-api': { values: ['ais/', 'models/', 'store/', 'workflows/contract.js'] },
  infra: { values: BELOW_INFRA },
  cli: { values: [...BELOW_INFRA, 'infra/'] },
};
const IMPORT = /(?:^(?:import|export) (type )?(?:[^;']*from )?|\bimport\()'([^']+)'/gm;

function importsOf(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  return files
    .map((name) => join(folder, name))
    .flatMap((file) =>
      [...readFileSync(join(ROOT, file), 'utf8').matchAll(IMPORT)].map(([, type, from]) => ({
        file,
        isType: Boolean(type),
        isOurs: from.startsWith('.'),
        target: from.startsWith('.') ? join(dirname(file), from) : from,
      })),
    );
}

test.each(Object.entries(RULES))('%s imports only what it may', (folder, { values, types = [], isPure }) => {
  const imports = importsOf(folder);
  const isAllowed = ({ isOurs, isType, target }) =>
    isOurs
      ? [`${folder}/`, ...values, ...(isType ? types : [])].some((prefix) => target.startsWith(prefix))
      : !(isPure && /^(node:(fs|net|http|child_process)|pg$|@duckdb|@aws-sdk)/.test(target));
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((each) => !isAllowed(each))).toEqual([]);
});

test('the dashboard knows the server only through its client', () => {
  const outside = importsOf('dashboard').filter(
    ({ isOurs, isType, target }) => isOurs && !isType && !/^(ais|web-api\/dashboard)\//.test(target),
  );
  expect([...new Set(outside.map(({ target }) => target))]).toEqual(['web-api/client.js']);
});
