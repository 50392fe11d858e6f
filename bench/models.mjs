// Measures the travel-time models on the Gulf reference data, through the CLI and the API, with default settings.
// Usage: npm run bench:models. CONTRIBUTING.md says where the data is looked for.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const gulf = join(process.env.WAKELINE_TEST_DATA ?? resolve(import.meta.dirname, '../../shared/data'), 'gulf');
const routes = JSON.parse(readFileSync(join(gulf, 'routes.json'), 'utf8'));

const folder = mkdtempSync(join(tmpdir(), 'wakeline-bench-'));
const cli = resolve(import.meta.dirname, '../bin/wakeline.js');
const options = { env: { ...process.env, WAKELINE_HOME: join(folder, 'home') }, encoding: 'utf8' };
const wakeline = (...args) => execFileSync(process.execPath, [cli, ...args], { ...options, stdio: 'pipe' });

const [AUGUST, SEPTEMBER] = ['2023-08', '2023-09'].map((month) => ['--from', month, '--to', month]);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (share) => `${(100 * share).toFixed(1)}%`;

async function measureTravelTimes(api) {
  const passages = JSON.parse(
    wakeline('sql', "FROM passages WHERE departure_time >= '2023-09-01'", '--format', 'json'),
  );
  const errors = [];
  const inside = [];
  for (const { name } of routes) {
    const outcomes = [];
    for (const { mmsi, departure_time: departureTime, hours: actual } of passages.filter(
      ({ route }) => route === name,
    )) {
      const body = JSON.stringify({ route: name, mmsi, departureTime });
      const headers = { 'content-type': 'application/json', connection: 'close' };
      const response = await fetch(`${api}/v1/predictions/travel-time`, { method: 'POST', headers, body });
      outcomes.push({ actual, ...(await response.json()) });
    }
    errors.push(
      Math.sqrt(mean(outcomes.map(({ actual, hours }) => (actual - hours) ** 2))) /
        mean(outcomes.map(({ actual }) => actual)),
    );
    const within = outcomes.map(({ actual, lowHours, highHours }) => Number(actual >= lowHours && actual <= highHours));
    inside.push(...within);
    console.log(
      `${name}: ${outcomes[0].passages} / ${outcomes.length} passages, relative RMSE ${percent(errors.at(-1))}, inside ${percent(mean(within))}`,
    );
  }
  console.log(`mean relative RMSE ${percent(mean(errors))}, inside the interval ${percent(mean(inside))}`);
}

const server = spawn(process.execPath, [cli, 'up', '--json'], { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
try {
  const { api } = JSON.parse((await once(server.stdout, 'data'))[0]);
  for (const { name, from, to } of routes) wakeline('routes', 'add', name, '--from', from.join(), '--to', to.join());
  wakeline('backfill', ...AUGUST, '--source', join(gulf, 'august'));
  wakeline('backfill', ...SEPTEMBER, '--source', join(gulf, 'september-speed'), '--no-train');
  await measureTravelTimes(api);
  console.log(wakeline('models', 'drift'));
} finally {
  server.kill('SIGINT');
  await once(server, 'exit');
  rmSync(folder, { recursive: true });
}
