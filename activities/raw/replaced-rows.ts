/** Finds the rows of a file's earlier versions that its new version replaces: those of the same vessel and time. */

import { join } from 'node:path';
import { FIELD_NAMES } from '../../ais/report.js';
import { writeCompact } from '../../store/lake/compact-copy.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { MMSI } from '../curated/rules.js';
import type { JobContext } from '../engine/job.js';

/** The raw files of one day. `earlier` has those of each earlier partition. */
export interface DayVersions {
  fresh: string[];
  earlier: string[][];
}

/** What becomes of one earlier partition. */
export interface Trimmed {
  replaced: number;
  /** Those among them that the new version gives other values. */
  corrected: number;
  remaining: number;
  /** Of the remaining rows, unless they are all or none. */
  path?: string;
}

const VALUES = [...FIELD_NAMES, 'eta'];

const SAME_REPORT = [
  'new.vessel = old.vessel',
  'new.time = old.time',
  // A static message is no new version of the position that was sent in the same second.
  'new.has_position = old.has_position',
  // The same time on the clock may be an hour apart.
  '(coalesce(new.doubt_seconds, old.doubt_seconds) ISNULL OR new.digest = old.digest)',
].join(' AND ');

const asWritten = (value: string): string => `regexp_replace(${value}::VARCHAR, '\\.0$', '')`;

const isSameOrCut = (name: string): string => `(new.${name} IS NOT DISTINCT FROM old.${name} OR (
  new.unended_field = '${name}' AND (new.${name} ISNULL OR starts_with(old.${name}::VARCHAR, ${asWritten(`new.${name}`)}))))`;

/** A last line without a line end, which is only the start of the earlier one, corrects nothing. Cleaning then drops it. */
const IS_CUT_COPY = ['new.unended_field NOTNULL', 'new.digest <> old.digest', ...VALUES.map(isSameOrCut)].join(' AND ');

/** A job. It gives one answer for each earlier partition. */
export async function trimEarlierRows(
  { fresh, earlier }: DayVersions,
  { duck, folder }: JobContext,
): Promise<Trimmed[]> {
  await tabulateVessels(duck, scan('raw', [...fresh, ...earlier.flat()]));
  const allEarlier = earlier.map((paths, part) => `SELECT *, ${part} AS part FROM ${keyed(paths)}`).join(' UNION ALL ');
  await duck.run(`
    CREATE TABLE cut_copies AS
    SELECT new.source_file, new.line FROM ${keyed(fresh)} new JOIN (${allEarlier}) old ON ${SAME_REPORT} WHERE ${IS_CUT_COPY}`);
  await duck.run(`
    CREATE TABLE replacing AS
    SELECT vessel, time, has_position, doubt_seconds, digest FROM ${keyed(fresh)} ANTI JOIN cut_copies USING (source_file, line)`);

  const isReplaced = `EXISTS (FROM replacing new WHERE ${SAME_REPORT})`;
  const isRepeated = `EXISTS (FROM replacing new WHERE ${SAME_REPORT} AND new.digest = old.digest)`;
  const counts = await duck.rows<Trimmed & { part: number }>(`
    SELECT part, count_if(is_replaced) AS replaced, count_if(is_replaced AND NOT is_repeated) AS corrected,
           count_if(NOT is_replaced) AS remaining
    FROM (SELECT part, ${isReplaced} AS is_replaced, ${isRepeated} AS is_repeated FROM (${allEarlier}) old)
    GROUP BY part`);

  const trimmed = earlier.map((): Trimmed => ({ replaced: 0, corrected: 0, remaining: 0 }));
  for (const { part, ...count } of counts) {
    trimmed[part] = count;
    if (count.replaced === 0 || count.remaining === 0) continue;
    const path = join(folder, `remaining-${part}.parquet`);
    await writeCompact(duck, 'raw', `FROM ${keyed(earlier[part])} old WHERE NOT ${isReplaced}`, path, 'mmsi, line');
    trimmed[part].path = path;
  }
  return trimmed;
}

/** A file that was saved again may spell an MMSI another way. Cleaning each spelling once is much the quicker. */
function tabulateVessels(duck: Duck, rows: string): Promise<unknown> {
  return duck.run(`
    CREATE TABLE spellings AS
    SELECT mmsi, opaque_id, coalesce(${MMSI}, mmsi, '') AS vessel FROM (SELECT DISTINCT mmsi, opaque_id FROM ${rows})`);
}

const keyed = (paths: string[]): string => `(
  SELECT raw.*, vessel, lat NOTNULL AND lon NOTNULL AS has_position, hash(${VALUES}) AS digest
  FROM ${scan('raw', paths)} raw
  JOIN spellings ON raw.mmsi IS NOT DISTINCT FROM spellings.mmsi AND raw.opaque_id IS NOT DISTINCT FROM spellings.opaque_id)`;
