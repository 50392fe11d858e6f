import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { STAGES } from '../activities/pipeline.js';
import { ANOMALY_KINDS } from '../detection/kinds.js';
import { ROOT } from './support/files.js';

const QUERIES = ['ais/', 'detection/', 'reference/', 'models/', 'store/', 'queries/'];
const ACTIVITIES = [...QUERIES, 'sources/', 'activities/'];
const BELOW_INFRA = [...ACTIVITIES, 'workflows/', 'live/', 'web-api/'];
/** As docs/architecture.md has them. All may import util/. `types` may only be imported with `import type`. */
const RULES = {
  util: { values: [], isPure: true },
  simd: { values: [] },
  ais: { values: [], isPure: true },
  reference: { values: ['ais/'] },
  detection: { values: ['ais/'], isPure: true },
  models: { values: ['ais/', 'detection/'], isPure: true },
  sources: { values: ['ais/', 'simd/'] },
  store: { values: ['ais/', 'detection/', 'simd/'] },
  queries: { values: QUERIES },
  activities: { values: ACTIVITIES },
  workflows: { values: [], types: ['activities/'], isPure: true },
  live: { values: [...ACTIVITIES, 'workflows/'] },
  'web-api': { values: QUERIES, types: ['workflows/'] },
  dashboard: {
    values: ['web-api/client.js', ...['areas', 'calendar', 'codes', 'geodesy'].map((name) => `ais/${name}.js`)],
  },
  infra: { values: BELOW_INFRA },
  cli: { values: [...BELOW_INFRA, 'infra/'] },
};
const IMPORT = /(?:^(?:import|export) (type )?(?:[^;']*from )?|\bimport\()'([^']+)'/gm;

const sourcesOf = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => join(folder, name));

function importsOf(folder) {
  return sourcesOf(folder).flatMap((file) =>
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
      ? [`${folder}/`, 'util/', ...values, ...(isType ? types : [])].some((prefix) => target.startsWith(prefix))
      : !(isPure && /^(node:(fs|net|http|child_process)|pg$|@duckdb|@aws-sdk)/.test(target));
  expect(imports.filter((each) => !isAllowed(each))).toEqual([]);
});

test('no file imports itself, however indirectly, even for types', () => {
  const imports = Object.keys(RULES)
    .flatMap(importsOf)
    .filter(({ isOurs }) => isOurs);
  expect(imports.length).toBeGreaterThan(1000);
  const module = (path) => path.replace(/\.(tsx?|js)$/, '');
  const circles = [];
  const done = new Set();
  function visit(path) {
    const name = path.at(-1);
    if (path.indexOf(name) < path.length - 1) circles.push(path.slice(path.indexOf(name)).join(' > '));
    else if (!done.has(name))
      for (const { file, target } of imports) if (module(file) === name) visit([...path, module(target)]);
    done.add(name);
  }
  for (const { file } of imports) visit([module(file)]);
  expect(circles).toEqual([]);
});

test("only orNull uses DuckDB's TRY, which can write outside its memory", () => {
  const usesTry = (file) => /\btry\(/i.test(readFileSync(join(ROOT, file), 'utf8'));
  expect(Object.keys(RULES).flatMap(sourcesOf).filter(usesTry)).toEqual(['util/sql-text.ts']);
});

test('each stage has one folder, of its own name', () => {
  const folders = readdirSync(join(ROOT, 'activities')).filter(
    (name) => !name.endsWith('.ts') && !['engine', 'run', 'tracks', 'upgrade'].includes(name),
  );
  expect(folders.sort()).toEqual(Object.keys(STAGES).sort());
});

test('each kind of anomaly has one file, of its own name', () => {
  const files = ['index', ...ANOMALY_KINDS].map((kind) => `${kind.replaceAll('_', '-')}.ts`);
  expect(readdirSync(join(ROOT, 'detection/signals')).sort()).toEqual(files.sort());
});
