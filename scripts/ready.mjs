// Installs and builds whatever is missing or out of date. Runs before any dependency exists.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });

// npm calls this after it has installed, but for a global install from git it has left the build tools out.
const lacksPackages = process.argv.includes('--prepare')
  ? !existsSync('node_modules/typescript')
  : modified('node_modules/.package-lock.json') < modified('package-lock.json');
if (lacksPackages) run('npm ci --include=dev --global=false --no-audit --no-fund');

const sources = [...JSON.parse(readFileSync('tsconfig.json', 'utf8')).include, 'dashboard'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
);
// The build writes the workflow bundle last.
const built = modified('dist/workflow-bundle.js');
if (['package-lock.json', ...sources].some((file) => modified(file) > built)) run('npm run build');
