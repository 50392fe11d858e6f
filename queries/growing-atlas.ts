/** Each day's atlas is the day before's and one more file. So a process keeps what it has summed, and reads only what is new. */

import { basename } from 'node:path';
import { sumOf } from '../ais/statistics.js';
import { AROUND } from '../models/atlas/grid.js';
import { type AtlasRows, type AtlasSums, addSums, packAtlas, SUMS_WIDTH } from '../models/atlas/rows.js';
import type { Duck } from '../store/lake/duck.js';
import { scan } from '../store/lake/sql.js';
import { readSums } from './atlas.js';

interface Summed {
  /** A file never changes, so its name stands for its rows. */
  names: string[];
  tiles: Set<number>;
  sums: AtlasSums;
}

/** Several runs of days may be under way, each of which comes to this process now and then. */
const MAX_KEPT = 6;
const DAYS_MISSED = 3;
/** A larger atlas belongs to a day that takes far longer than reading it does. */
const MAX_KEPT_ROWS = 2_500_000;

let kept: Summed[] = [];
let last: { names: string; rows: AtlasRows } | undefined;

/** The sum of `paths`, in and around the tiles that the files in `near` have. */
export async function atlasNear(duck: Duck, paths: string[], near: string[]): Promise<AtlasRows> {
  const names = paths.map((path) => basename(path));
  // A day's kernels and shares all want the same.
  if (last?.names === String(names)) return last.rows;
  last = undefined;
  const { own } = await duck.row<{ own: string | null }>(
    `SELECT string_agg(DISTINCT tile) AS own FROM ${scan('atlas', near)}`,
  );
  const wanted = new Set([
    -1,
    ...(own?.split(',') ?? []).flatMap((tile) => AROUND.map((offset) => Number(tile) + offset)),
  ]);

  const known = kept
    .toSorted((a, b) => b.names.length - a.names.length)
    .find((some) => some.names.every((name, at) => name === names[at]));
  const [before, tiles] = [known?.names.length ?? 0, new Set([...(known?.tiles ?? []), ...wanted])];
  const rowsOf = (files: string[], some: number[]): string =>
    `FROM ${scan('atlas', some.length > 0 ? files : [])} SEMI JOIN (SELECT unnest(string_split('${some.join(' ') || 0}', ' '))::BIGINT AS tile) USING (tile)`;
  const fresh = [...wanted].filter((tile) => !known?.tiles.has(tile));
  const added = await readSums(
    duck,
    `(${rowsOf(paths.slice(0, before), fresh)} UNION ALL ${rowsOf(paths.slice(before), [...tiles])})`,
  );
  const sums = addSums(known?.sums ?? new Float64Array(), added);

  const others = kept.filter((some) => some !== known || names.length - before > DAYS_MISSED);
  kept = [{ names, tiles, sums }, ...others].filter(
    (_, at, all) =>
      at < MAX_KEPT && sumOf(all.slice(0, at + 1).map((some) => some.sums.length)) <= MAX_KEPT_ROWS * SUMS_WIDTH,
  );
  last = { names: String(names), rows: packAtlas(sums, wanted) };
  return last.rows;
}
