/** Reads the atlas out of the lake. */

import { Area, Line } from '../ais/areas.js';
import { addMonths, type Day, monthOf } from '../ais/calendar.js';
import type { Track } from '../ais/track.js';
import type { Surroundings } from '../detection/kind.js';
import { AtlasView } from '../models/atlas/atlas.js';
import { AROUND, ATLAS_COLUMNS, COARSE, cellAt, SUM_COLUMNS } from '../models/atlas/grid.js';
import type { Atlas } from '../models/atlas/lookup.js';
import { AtlasBuilder, type AtlasRows, addAtlases, NO_ROWS, writeAtlasRows } from '../models/atlas/rows.js';
import { loadPlaces } from '../reference/places.js';
import { ColumnFile } from '../store/lake/column-file.js';
import { readColumns } from '../store/lake/columns.js';
import { readRows } from '../store/lake/compact-rows.js';
import type { Duck } from '../store/lake/duck.js';
import { scan } from '../store/lake/sql.js';
import { Catalogue, type Partition } from '../store/postgres/catalogue.js';
import type { Database } from '../store/postgres/database.js';
import { alertsOnEntry, type StoredZone } from '../store/postgres/zones.js';

/** Older traffic is forgotten, so that one more day does not cost more with each year. */
const MONTHS_REMEMBERED = 3;

/** What a day is compared with: the days of its month up to itself, and the months before. So a later day changes nothing. */
export async function atlasInputs(
  catalogue: Catalogue,
  day: Day,
): Promise<Record<'atlas' | 'month_atlas', Partition[]>> {
  const month = monthOf(day);
  const firstMonth = addMonths(month, -MONTHS_REMEMBERED);
  const months = (await catalogue.list('month-atlas')).filter(({ key }) => key >= firstMonth && key < month);
  return { atlas: (await catalogue.list('atlas', month)).filter(({ key }) => key <= day), month_atlas: months };
}

export async function atlasFiles(db: Database, day: Day): Promise<string[]> {
  const { atlas, month_atlas } = await atlasInputs(new Catalogue(db), day);
  return [...month_atlas, ...atlas].flatMap(({ files }) => Object.values(files).flat());
}

/** `tiles` is a query for the tiles that are needed; those around them are loaded too. Without it, all are. DuckDB's threads do the work. */
export async function loadAtlas(duck: Duck, paths: string[], tiles?: string): Promise<Atlas> {
  const isNeeded = tiles
    ? `tile IN (SELECT tile + unnest([${AROUND}]) FROM (SELECT DISTINCT tile FROM (${tiles})) UNION SELECT -1)`
    : true;
  const builder = new AtlasBuilder();
  for await (const columns of readColumns(
    duck,
    `SELECT key, vessel_group, bit_or(vessels), bit_or(days), ${SUM_COLUMNS.map((name) => `sum(${name})`)}
     FROM ${scan('atlas', paths)} WHERE ${isNeeded} GROUP BY ALL`,
  ))
    builder.addColumns(columns);
  return { parts: [builder.build()] };
}

/** For jobs, which may block. */
export function readAtlas(path: string): AtlasRows {
  const { numbers } = readRows([path], { numbers: ATLAS_COLUMNS });
  return new AtlasBuilder(numbers.key.length).addColumns(ATLAS_COLUMNS.map((name) => numbers[name])).build();
}

export function sumAtlases(paths: string[], first = NO_ROWS): AtlasRows {
  let sum = first;
  for (const path of paths) sum = addAtlases(sum, readAtlas(path));
  return sum;
}

/** Returns how many rows it has. */
export function writeAtlas(table: 'atlas_share' | 'atlas' | 'month_atlas', rows: AtlasRows, path: string): number {
  const file = new ColumnFile(table, path);
  writeAtlasRows(rows, file);
  return file.close();
}

/** What signals and models need to know of the world. */
export function surroundingsOf(atlas: Atlas, allZones: StoredZone[] = []): Surroundings {
  const zones = allZones.filter(alertsOnEntry);
  let view: AtlasView | undefined;
  return {
    places: loadPlaces(),
    zones: zones.filter(({ area }) => area.length > 0).map(({ name, area }) => ({ name, area: new Area(area) })),
    cables: zones.filter(({ lines }) => lines.length > 0).map(({ name, lines }) => ({ name, line: new Line(lines) })),
    usualFor(vessel) {
      if (view?.vessel !== vessel) view = new AtlasView(atlas, vessel);
      return view;
    },
  };
}

/** A query for the tiles that these tracks pass through. */
export function tilesOf(tracks: Track[]): string {
  const tiles = new Set<number>();
  for (const { lat, lon } of tracks)
    for (let report = 0; report < lat.length; report++) tiles.add(cellAt(COARSE, lat[report], lon[report]));
  return `SELECT unnest([${[...tiles]}]::BIGINT[]) AS tile`;
}
