/** On a full disk the embedded servers stop answering, and nothing else could say why. */

import { statfs } from 'node:fs/promises';

const FULL_BYTES = 4e6;
const LOOK_MS = 2000;

/** Says when the disk under one of these folders has filled up. Returns a function that ends the watch. */
export function watchDisks(folders: string[], say: (message: string) => void): () => Promise<void> {
  let wasFull = false;
  const look = async (): Promise<void> => {
    const disks = await Promise.all(folders.map((folder) => statfs(folder).catch(() => undefined)));
    const full = folders[disks.findIndex((disk) => disk && disk.blocks > 0 && disk.bavail * disk.bsize < FULL_BYTES)];
    if (full && !wasFull)
      say(`The disk is full at ${full}. Free some space: work waits for that, and nothing is lost.`);
    wasFull = full !== undefined;
  };
  void look();
  const timer = setInterval(look, LOOK_MS).unref();
  return async () => clearInterval(timer);
}
