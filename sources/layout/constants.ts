/** Spark, pandas and DuckDB partition a table into folders like `MMSI=219000001/`, and leave that column out of its files. */

import { unescape as percentDecoded } from 'node:querystring';
import { literal } from '../../util/sql-text.js';
import type { Member } from '../containers/members.js';
import type { Constants, ReadOptions } from '../options.js';
import { type Candidates, type Field, findColumn, findFields, isOwnId } from './fields.js';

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

/** A file's columns, followed by the constants. */
export interface Columns {
  header: string[];
  candidates: Candidates;
  /** Adds the constants to a relation of the file's own columns. */
  extend(relation: string): string;
}

/** A constant gives a field only if the file has no column for it, or if the user names that constant. */
export function findColumns(fileHeader: string[], { columns = {}, constants = {} }: ReadOptions): Columns {
  const candidates = findFields(fileHeader, columns);
  const names = Object.keys(constants).filter((name) => findColumn(fileHeader, name) < 0);
  if (names.length === 0) return { header: fileHeader, candidates, extend: (relation) => relation };

  const header = [...fileHeader, ...names];
  const isInFile = (field: Field): boolean => {
    const own = candidates[field];
    if (field === 'lat' || field === 'lon') return Boolean(own ?? candidates.position);
    return own !== undefined && !(field === 'mmsi' && isOwnId(fileHeader[own[0]]));
  };
  for (const [field, indexes] of Object.entries(findFields(header, columns)) as [Field, number[]][]) {
    if (columns[field] || !isInFile(field)) candidates[field] = indexes;
  }
  const cells = names.map((name, at) => {
    const value = constants[name];
    return `${value === null ? 'NULL::VARCHAR' : literal(value)} AS c${fileHeader.length + at}`;
  });
  return { header, candidates, extend: (relation) => `(SELECT *, ${cells} FROM ${relation})` };
}
