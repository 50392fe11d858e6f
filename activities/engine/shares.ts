/**
 * A step that is too large for one job is split into shares, which any workers run side by side. The step then runs
 * again, to combine and commit what they made. The result never depends on how it was split.
 */

import type { Database } from '../../store/postgres/database.js';
import { lakeFilesNamed } from '../../store/postgres/lake-files.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import { addCounts, type Counts, sumOf } from '../../util/statistics.js';

/** A share's reports are in memory together, at about 150 bytes each. */
export const DEFAULT_SHARE_ROWS = 2_000_000;

/** A second core already pays for a step of this fraction of a full share. */
const SPLIT_FROM_FRACTION = 1 / 4;

/** One for a small step. Otherwise an even number, so that neither of two cores waits for the other at the end. */
export function countShares(rows: number, shareRows = DEFAULT_SHARE_ROWS): number {
  if (rows < SPLIT_FROM_FRACTION * shareRows) return 1;
  return 2 * Math.ceil(rows / (2 * shareRows));
}

/** It is kept in the step's row in Postgres until the step ends. */
export interface Split<SharedInput = unknown, Scope = unknown, Result = unknown> {
  /** What all shares work from. It is fixed when the step is split, so that they all read the same. */
  sharedInput: SharedInput;
  /** Each has an output once it has run. */
  shares: { scope: Scope; output?: ShareOutput<Result> }[];
}

export interface ShareOutput<Result = unknown> {
  result: Result;
  /** Its files in the lake. */
  files: string[];
}

/** A step either ends, or asks for these shares to be run first. */
export type StepResult<Own extends Split = Split> = StepOutcome | { split: Own };

export const filesOfShares = ({ shares }: Split): string[] => shares.flatMap(({ output }) => output?.files ?? []);

/** Undefined if a share has not run, or ran so long ago that its uncommitted files have been cleared away. */
export async function resultsOf<Result>(
  db: Database,
  split: Split<unknown, unknown, Result>,
): Promise<Result[] | undefined> {
  const outputs = split.shares.flatMap(({ output }) => output ?? []);
  if (outputs.length < split.shares.length) return undefined;
  const files = filesOfShares(split);
  const stored = await lakeFilesNamed(db, files);
  return files.every((file) => stored.has(file)) ? outputs.map(({ result }) => result) : undefined;
}

type Count = PartitionCounts[string];

/** Adds up what the shares counted. */
export function sumCounts(shares: PartitionCounts[]): PartitionCounts {
  const total: Record<string, Count> = {};
  for (const name of Object.keys(shares[0])) total[name] = sum(shares.map((counts) => counts[name]));
  return total as PartitionCounts;
}

/** A count is a number, a list of numbers, or numbers by name. */
function sum(parts: Count[]): Count {
  const [first] = parts;
  if (typeof first === 'number') return sumOf(parts as number[]);
  if (!Array.isArray(first)) return addCounts(parts as Counts[]);
  return first.map((_, index) => sumOf((parts as number[][]).map((part) => part[index])));
}
