/** The detector's state as bytes. A large one takes seconds to write, so it is written in parts, between rounds. */

import { deserialize, serialize } from 'node:v8';
import type { DetectorState } from './detector.js';

/** Raise it when a saved state would be misread. A state of another version is dropped, and the detector starts without history. */
const STATE_VERSION = 1;
export const VESSELS_A_PART = 1000;

/**
 * Each part is its length in four bytes, and then its data. There is always at least one.
 * A later part may include later reports than the first. That does no harm: after a restart they are read again as
 * repeats, and what they showed has been announced.
 */
export function* stateInParts({ vessels, signals }: DetectorState): Generator<Uint8Array> {
  const all = [...vessels];
  for (let first = 0; first === 0 || first < all.length; first += VESSELS_A_PART) {
    const isLast = first + VESSELS_A_PART >= all.length;
    const state = {
      vessels: new Map(all.slice(first, first + VESSELS_A_PART)),
      signals: isLast ? signals : undefined,
    };
    const length = Buffer.alloc(4);
    const part = serialize({ version: STATE_VERSION, state });
    length.writeUInt32BE(part.length);
    yield Buffer.concat([length, part]);
  }
}

export function readState(saved: Uint8Array): DetectorState | undefined {
  const bytes = Buffer.from(saved.buffer, saved.byteOffset, saved.length);
  const parts: { version: number; state: DetectorState }[] = [];
  let at = 0;
  while (at < bytes.length) {
    parts.push(deserialize(bytes.subarray(at + 4)));
    at += 4 + bytes.readUInt32BE(at);
  }
  if (parts[0]?.version !== STATE_VERSION) return undefined;
  return { ...parts[parts.length - 1].state, vessels: new Map(parts.flatMap(({ state }) => [...state.vessels])) };
}
