/** What a report says in words repeats on every report of its vessel, so it is cleaned once for each static row. */

import { join } from 'node:path';
import { MEASURES, type Measure, type ReportColumns, STATIC_FIELDS, type StaticRow } from '../../ais/report-columns.js';
import { type RowSelection, readRows } from '../../store/lake/compact-rows.js';
import { asStaticValues, staticRowsAsRelation } from '../../store/lake/reports.js';
import { TABLES } from '../../store/lake/tables.js';
import type { JobContext } from '../engine/job.js';
import { RAW_STATIC_COLUMNS } from '../raw/day-files.js';
import { MMSI, STATIC_RULES, VESSEL_KEY } from './rules.js';

/** In the order in which they decide between duplicates. */
export const CLEANED_FIELDS = Object.keys(STATIC_RULES);

export type Cleaned = StaticRow & {
  /** Null for an id that cannot be used. */
  vessel_key: number | null;
  /** How many fields it has. */
  completeness: number;
  /** A bit for each of CLEANED_FIELDS that had a value and lost it. */
  nulled: number;
  /** Of two of a vessel, the lower is preferred. */
  rank: number;
};

export type CleanedReports = ReportColumns<Measure | 'ingested_at', Cleaned>;

export async function loadCleaned(
  { duck, folder }: JobContext,
  paths: string[],
  selection: Pick<RowSelection<string>, 'range' | 'period'>,
): Promise<CleanedReports> {
  const numbers = [...MEASURES, 'ingested_at'] as const;
  const reports = readRows(paths, { ...selection, numbers, staticFields: RAW_STATIC_COLUMNS });
  const distinct = staticRowsAsRelation('raw', RAW_STATIC_COLUMNS, reports.staticRows, join(folder, 'static-rows'));
  const cleaned = Object.entries(STATIC_RULES).map(
    ([name, rule]) => `(${rule})::${TABLES.curated[name as 'imo']} AS clean_${name}`,
  );
  const rows = `
    SELECT id, vessel_key, clean_mmsi AS mmsi, source_file, unended_field, doubt_seconds, ${STATIC_FIELDS.map((name) => `clean_${name} AS ${name}`)},
           ${CLEANED_FIELDS.map((name) => `(clean_${name} NOTNULL)::INTEGER`).join(' + ')} AS completeness,
           ${CLEANED_FIELDS.map((name, bit) => `(d.${name} NOTNULL AND clean_${name} ISNULL)::INTEGER * ${2 ** bit}`).join(' + ')} AS nulled,
           dense_rank() OVER (ORDER BY vessel_key, ${CLEANED_FIELDS.map((name) => `clean_${name}`)}, source_file) AS rank
    FROM (SELECT *, ${VESSEL_KEY} AS vessel_key FROM (SELECT *, ${MMSI} AS clean_mmsi, ${cleaned} FROM ${distinct})) d`;
  const values = asStaticValues('curated', ['vessel_key', 'mmsi', ...STATIC_FIELDS, 'source_file']);
  const staticRows = await duck.objects<Cleaned>(
    `SELECT completeness, nulled, rank, unended_field, doubt_seconds, ${values} FROM (${rows}) ORDER BY id`,
  );
  return { ...reports, staticRows };
}
