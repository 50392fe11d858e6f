// Fails if the current folder has installed a package version that a lock file lacks. Usage: check-versions.mjs LOCK

import { readFileSync } from 'node:fs';

const packagesIn = (path) => Object.entries(JSON.parse(readFileSync(path, 'utf8')).packages);
const label = ([path, { version }]) => `${path.replace(/.*node_modules\//, '')}@${version}`;
const locked = new Set(packagesIn(process.argv[2]).map(label));
// Native TensorFlow is optional, and its installer's own dependencies are not locked.
const unlocked = packagesIn('node_modules/.package-lock.json')
  .filter(([path, { optional }]) => path !== 'node_modules/wakeline' && !optional)
  .map(label)
  .filter((name) => !locked.has(name));
if (unlocked.length > 0) throw new Error(`Not in the lock file: ${unlocked.join(', ')}`);
