// Installs and builds whatever is missing or out of date. Runs before any dependency exists.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  run('npm ci --include=dev --no-audit --no-fund');
}

const sources = JSON.parse(readFileSync('tsconfig.json', 'utf8')).include.flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
);
// The build writes the workflow bundle last.
const built = modified('dist/workflow-bundle.js');
if (['package-lock.json', ...sources].some((file) => modified(file) > built)) run('npm run build');
