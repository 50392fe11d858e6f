/** Reads the atlas out of the lake. */

import { Area } from '../ais/areas.js';
import { addMonths, type Day, monthOf } from '../ais/calendar.js';
import type { Surroundings } from '../ais/detection/rule.js';
import { sumOf } from '../ais/statistics.js';
import type { Track } from '../ais/track.js';
import type { Vessel } from '../ais/vessel.js';
import { AtlasView } from '../models/atlas/atlas.js';
import { AROUND, ATLAS_COLUMNS, COARSE, cellAt, SUM_COLUMNS } from '../models/atlas/grid.js';
import { type AtlasRows, type AtlasSums, packAtlas, SUMS_WIDTH } from '../models/atlas/rows.js';
import { loadPlaces } from '../reference/places.js';
import { readColumns } from '../store/lake/columns.js';
import type { Duck } from '../store/lake/duck.js';
import { scan } from '../store/lake/sql.js';
import { Catalogue, type Partition } from '../store/postgres/catalogue.js';
import type { Database } from '../store/postgres/database.js';
import type { StoredZone } from '../store/postgres/zones.js';

/** Older traffic is forgotten, so that one more day does not cost more with each year. */
const MONTHS_REMEMBERED = 3;

/** What a day is compared with: the days of its month up to itself, and the months before. So a later day changes nothing. */
export async function atlasInputs(
  catalogue: Catalogue,
  day: Day,
): Promise<Record<'atlas' | 'month_atlas', Partition[]>> {
  const months: Partition[] = [];
  for (let back = MONTHS_REMEMBERED; back > 0; back--)
    months.push(...(await catalogue.list('month-atlas', addMonths(monthOf(day), -back))));
  return { atlas: (await catalogue.list('atlas', monthOf(day))).filter(({ key }) => key <= day), month_atlas: months };
}

export async function atlasFiles(db: Database, day: Day): Promise<string[]> {
  const { atlas, month_atlas } = await atlasInputs(new Catalogue(db), day);
  return [...month_atlas, ...atlas].flatMap(({ files }) => Object.values(files).flat());
}

export const mergedAtlas = (rows: string): string => `
  SELECT tile, key, vessel_group, bit_or(vessels::UINTEGER) AS vessels, bit_or(days::UINTEGER) AS days,
         ${SUM_COLUMNS.map((name) => `sum(${name}::BIGINT)::BIGINT AS ${name}`)}
  FROM ${rows} GROUP BY ALL`;

/** `tiles` is a query for the tiles that are needed; those around them are loaded too. Without it, all are. */
export async function loadAtlas(duck: Duck, paths: string[], tiles?: string): Promise<AtlasRows> {
  const isNeeded = tiles
    ? `tile IN (SELECT tile + unnest([${AROUND}]) FROM (SELECT DISTINCT tile FROM (${tiles})) UNION SELECT -1)`
    : true;
  return packAtlas(await readSums(duck, `(FROM ${scan('atlas', paths)} WHERE ${isNeeded})`));
}

export async function readSums(duck: Duck, rows: string): Promise<AtlasSums> {
  const parts: Float64Array[] = [];
  for await (const columns of readColumns(
    duck,
    `SELECT tile, ${ATLAS_COLUMNS} FROM (${mergedAtlas(rows)}) ORDER BY key, vessel_group`,
  )) {
    const part = new Float64Array(columns[0].length * SUMS_WIDTH);
    for (const [at, column] of columns.entries())
      for (let row = 0; row < column.length; row++) part[row * SUMS_WIDTH + at] = column[row];
    parts.push(part);
  }
  const sums = new Float64Array(sumOf(parts.map(({ length }) => length)));
  for (let end = sums.length, part = parts.pop(); part; end -= part.length, part = parts.pop())
    sums.set(part, end - part.length);
  return sums;
}

/** What rules and models need to know of the world. */
export function surroundingsOf(atlas: AtlasRows, zones: StoredZone[] = []): Surroundings {
  const views = new Map<number, { vessel: Vessel; view: AtlasView }>();
  return {
    places: loadPlaces(),
    zones: zones.filter(({ area }) => area.length > 0).map(({ name, area }) => ({ name, area: new Area(area) })),
    cables: zones.filter(({ lines }) => lines.length > 0),
    usualFor(vessel) {
      const known = views.get(vessel.key);
      if (known?.vessel.vesselClass === vessel.vesselClass) return known.view;
      if (views.size >= MAX_VIEWS) views.clear();
      const view = new AtlasView(atlas, vessel);
      views.set(vessel.key, { vessel, view });
      return view;
    },
  };
}

/** Each view remembers its answers. */
const MAX_VIEWS = 30_000;

/** A query for the tiles that these tracks pass through. */
export function tilesOf(tracks: Track[]): string {
  const tiles = new Set<number>();
  for (const { lat, lon } of tracks)
    for (let report = 0; report < lat.length; report++) tiles.add(cellAt(COARSE, lat[report], lon[report]));
  return `SELECT unnest([${[...tiles]}]::BIGINT[]) AS tile`;
}
