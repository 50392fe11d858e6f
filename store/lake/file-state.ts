import { statSync } from 'node:fs';

export interface FileState {
  /** Any write to the file gives it another. Absent while that cannot be relied on. */
  stamp?: string;
}

const NS_A_SECOND = 1_000_000_000n;
/** A file system's clock moves in steps: of a few milliseconds, or on old ones of up to two seconds. */
const FINE_STEP_MS = 20;
const COARSE_STEP_MS = 2000;

/**
 * Undefined if there is no such file. The stamp has the time of the last status change, which a program cannot put
 * back, as it can the time of modification.
 */
export function stateOf(path: string): FileState | undefined {
  const now = Date.now();
  const info = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!info?.isFile()) return undefined;
  const stepMs = info.ctimeNs % NS_A_SECOND === 0n ? COARSE_STEP_MS : FINE_STEP_MS;
  // Another write within the same step would leave the time as it is.
  if (Math.abs(now - Number(info.ctimeMs)) < stepMs) return {};
  return { stamp: [info.ino, info.size, info.mtimeNs, info.ctimeNs].map((part) => part.toString(36)).join('-') };
}
