/**
 * A large step is cut into shares, which any workers take side by side. The step is then taken again, to put together
 * and commit what they made. A result never depends on how it was cut.
 */

import { areUnclaimed } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';

/** A share's reports are in memory together, at about 150 bytes each. */
export const DEFAULT_SHARE_ROWS = 2_000_000;

/** An even number, so that neither of two cores waits for the other at the end. */
export const countShares = (rows: number, shareRows = DEFAULT_SHARE_ROWS): number =>
  rows < shareRows / 4 ? 1 : 2 * Math.ceil(rows / (2 * shareRows));

export interface Share<Input, Output> {
  input: Input;
  /** Once it has been taken. `uploaded` are its files in the lake, which nothing lists yet. */
  output?: Output & { uploaded: string[] };
}

/** A step either ends, or asks for these shares to be taken first. */
export type StepResult<Input = unknown> = StepOutcome | { shares: Input[] };

/** Undefined unless all were taken, and so lately that their files have not been cleared away. */
export async function outputsOf<Output>(
  db: Database,
  shares: Share<unknown, Output>[],
): Promise<(Output & { uploaded: string[] })[] | undefined> {
  const outputs = shares.flatMap(({ output }) => output ?? []);
  const isWhole = shares.length > 0 && outputs.length === shares.length;
  return isWhole &&
    (await areUnclaimed(
      db,
      outputs.flatMap(({ uploaded }) => uploaded),
    ))
    ? outputs
    : undefined;
}
