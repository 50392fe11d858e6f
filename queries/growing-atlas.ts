/** Each day's atlas is the day before's and one more file. So a process keeps what it has summed, and reads only what is new. */

import { basename } from 'node:path';
import { AROUND, tileOf } from '../models/atlas/grid.js';
import type { Atlas } from '../models/atlas/lookup.js';
import { type AtlasRows, addAtlases, NO_ROWS, rowsOf, withinTiles } from '../models/atlas/rows.js';
import { NumberMap } from '../util/number-map.js';
import { readAtlas } from './atlas.js';

interface Summed {
  /** A file never changes, so its name stands for its rows. */
  names: string[];
  rows: AtlasRows;
}

/** Several runs of days may be under way, each of which comes to this process now and then. */
const MAX_KEPT = 16;
const DAYS_MISSED = 3;
/** A larger atlas belongs to a day that takes far longer than reading it does. */
const MAX_KEPT_ROWS = 6_000_000;

let kept: Summed[] = [];
let latestDays = new Map<string, AtlasRows>();
let last: { names: string; atlas: Atlas } | undefined;

const namesOf = (paths: string[]): string[] => paths.map((path) => basename(path));

/** The atlas of these months and days, in and around the tiles of the last two days. */
export function atlasNear(months: string[], days: string[]): Atlas {
  const names = String(namesOf([...months, ...days]));
  // Every stage and share of a day wants the same.
  if (last?.names === names) return last.atlas;
  last = undefined;
  latestDays = new Map(days.slice(-2).map((path) => [path, read(path)]));
  const tiles = tilesAround([...latestDays.values()]);
  last = { names, atlas: { parts: [cachedSumOf(months, tiles), cachedSumOf(days, tiles)], tiles } };
  return last.atlas;
}

const read = (path: string): AtlasRows => latestDays.get(path) ?? readAtlas(path);

/** It may lack the cells of other tiles than these. */
function cachedSumOf(paths: string[], tiles: NumberMap): AtlasRows {
  if (paths.length === 0) return NO_ROWS;
  const names = namesOf(paths);
  const known = kept
    .toSorted((a, b) => b.names.length - a.names.length)
    .find((some) => some.names.every((name, at) => name === names[at]));
  const unread = paths.slice(known?.names.length ?? 0);
  let rows = known?.rows ?? NO_ROWS;
  let added = NO_ROWS;
  let isWhole = true;
  for (const path of unread) {
    // Small days are summed first, since each addition copies all that it adds to.
    added = addAtlases(added, read(path));
    if (path !== unread.at(-1) && rowsOf(added) < rowsOf(rows) / 4) continue;
    rows = addAtlases(rows, added);
    added = NO_ROWS;
    if (rowsOf(rows) > MAX_KEPT_ROWS) {
      rows = withinTiles(rows, tiles);
      isWhole = false;
    }
  }

  const others = kept.filter((some) => some !== known || unread.length > DAYS_MISSED);
  kept = asManyAsFit(isWhole ? [{ names, rows }, ...others] : others);
  return rows;
}

function asManyAsFit(sums: Summed[]): Summed[] {
  const fitting: Summed[] = [];
  let totalRows = 0;
  for (const sum of sums.slice(0, MAX_KEPT)) {
    totalRows += rowsOf(sum.rows);
    if (totalRows > MAX_KEPT_ROWS) break;
    fitting.push(sum);
  }
  return fitting;
}

/** With the tile of the vessels' own rows. */
function tilesAround(days: AtlasRows[]): NumberMap {
  const tiles = new NumberMap();
  tiles.getOrInsert(-1, 0);
  for (const { cells } of days) {
    let previous = -1;
    for (let place = 0; place < cells.length; place++) {
      const tile = tileOf(cells[place]);
      if (tile === previous) continue;
      for (const offset of AROUND) tiles.getOrInsert(tile + offset, 0);
      previous = tile;
    }
  }
  return tiles;
}
