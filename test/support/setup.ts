import { chmodSync, existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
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

/** One folder for all that a run's tests write. It is removed at the end. */
export default function setup({ provide }) {
  const folder = mkdtempSync(join(scratchDisk(), 'wakeline-tests-'));
  // Postgres and some tests run as other users.
  chmodSync(folder, 0o1777);
  provide('sharedFolder', folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
