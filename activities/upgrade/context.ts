import type { Store } from '../../store/store.js';

export interface UpgradeContext extends Store {
  homeFolder: string;
  scratchFolder: string;
  say(message: string): void;
  /** Stops it between two files. */
  signal?: AbortSignal;
}
