/** Spark, pandas and DuckDB partition a table into folders like `MMSI=219000001/`, and leave that column out of its files. */

import { unescape as percentDecoded } from 'node:querystring';
import { literal } from '../../util/sql-text.js';
import type { Member } from '../containers/members.js';
import type { Constants, ReadOptions } from '../options.js';
import { type Candidates, type Field, findColumn, findFields, isNameOf, isOwnId, missingFields } from './fields.js';
import { dayOf } from './times.js';

const NULL_PARTITIONS = ['__HIVE_DEFAULT_PARTITION__', 'NULL', ''];

/** From the folders that lead to the file `name` at `location`, and those inside it if it is an archive. */
export const constantsOf = (location: string, name: string, member: Member): Constants =>
  constantsInPath(location + member.name.slice(name.length));

export function constantsInPath(path: string): Constants {
  const folders = path.split(/[/\\]/).slice(0, -1);
  return Object.fromEntries(
    folders.flatMap((folder) => {
      const [, name, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
      if (name === undefined) return [];
      return [[percentDecoded(name), NULL_PARTITIONS.includes(value) ? null : percentDecoded(value)]];
    }),
  );
}

/** A folder such as `status=processed` says nothing of the reports, so only an MMSI and a date count unasked. */
export function meaningfulConstants(constants: Constants, columns: ReadOptions['columns'] = {}): Constants {
  const meaningful: Constants = {};
  for (const [name, value] of Object.entries(constants)) {
    const isNamed = Object.values(columns).some((chosen) => findColumn([name], chosen) === 0);
    if (isNamed || isNameOf('mmsi', name)) meaningful[name] = value;
    else if (isNameOf('date', name)) meaningful[name] = value && dayOf(value);
  }
  return meaningful;
}

/** A file's columns, followed by the constants. */
export interface Columns {
  header: string[];
  candidates: Candidates;
  /** Adds the constants to a relation of the file's own columns. */
  extend(relation: string): string;
}

/** A constant gives a field only if the file has no column for it, or if the user names that constant. */
export function findColumns(fileHeader: string[], { columns = {}, constants: all = {} }: ReadOptions): Columns {
  const candidates = findFields(fileHeader, columns);
  const constants = meaningfulConstants(all, columns);
  const names = Object.keys(constants).filter((name) => findColumn(fileHeader, name) < 0);
  if (names.length === 0) return { header: fileHeader, candidates, extend: (relation) => relation };

  const header = [...fileHeader, ...names];
  const take = (field: Field, at: number): void => {
    if (at >= 0) candidates[field] = [fileHeader.length + at];
  };
  const constantFor = (field: Field): number => names.findIndex((name) => isNameOf(field, name));
  for (const [field, name] of Object.entries(columns) as [Field, string][]) take(field, findColumn(names, name));
  if (candidates.time && !candidates.date) take('date', constantFor('date'));
  const hasMmsi = candidates.mmsi && (columns.mmsi || !isOwnId(header[candidates.mmsi[0]]));
  // A list of ports does not become reports by lying in a vessel's folder.
  const holdsReports = missingFields(candidates).every((field) => field === 'mmsi');
  if (!hasMmsi && holdsReports) take('mmsi', constantFor('mmsi'));

  const cells = names.map((name, at) => {
    const value = constants[name];
    return `${value === null ? 'NULL::VARCHAR' : literal(value)} AS c${fileHeader.length + at}`;
  });
  return { header, candidates, extend: (relation) => `(SELECT *, ${cells} FROM ${relation})` };
}
