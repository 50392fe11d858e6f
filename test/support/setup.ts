import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEMORY_DISK = '/dev/shm';
const ROOM_BYTES = 6e9;

/** Postgres and Temporal sync every write, which costs far less in memory. */
function scratchDisk() {
  if (!existsSync(MEMORY_DISK)) return tmpdir();
  const { bavail, bsize } = statfsSync(MEMORY_DISK);
  return bavail * bsize > ROOM_BYTES ? MEMORY_DISK : tmpdir();
}

/** Provides the disk for temporary folders, and one folder that the test files of a run share. */
export default function setup({ provide }) {
  const disk = scratchDisk();
  const folder = mkdtempSync(join(disk, 'wakeline-shared-'));
  provide('scratchDisk', disk);
  provide('sharedFolder', folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
