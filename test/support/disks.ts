import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
// Its clean-up must come after the one here.
import './files.js';

const mounted = [];
afterAll(() => {
  for (const folder of mounted) spawnSync('umount', ['--lazy', folder]);
});

/** Puts a folder on a small disk of its own, which only root may do. */
export function onSmallDisk(folder) {
  const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=96m', 'wakeline-test', folder]).status === 0;
  if (isMounted) mounted.push(folder);
  return isMounted;
}

/** Returns a function that frees it again. */
export function fillDisk(folder) {
  spawnSync('dd', ['if=/dev/zero', `of=${join(folder, 'ballast')}`, 'bs=1M', 'count=100']);
  return () => rmSync(join(folder, 'ballast'), { force: true });
}
