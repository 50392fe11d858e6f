/** In a table with a row for each AIS message, a vessel's particulars are on other rows than its positions. */

import type { StaticRow } from '../../ais/report-columns.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import { gather } from '../../util/typed-arrays.js';
import type { UnsortedReports } from './day-files.js';

/** What a vessel says of itself in a static message. */
export const PARTICULARS = [...PARTICULAR_COLUMNS, 'draught_m', 'destination', 'eta'];

const staticOf = (staticRow: StaticRow): StaticRow | undefined => {
  const given = PARTICULARS.flatMap((name) => (staticRow[name] === null ? [] : [[name, staticRow[name]]]));
  return given.length > 0 ? Object.fromEntries(given) : undefined;
};

/** Returns a function that gives each row of a file's batches what its vessel last said, or else what it says first. */
export function particularsJoiner(): (reports: UnsortedReports) => UnsortedReports {
  const known = new Map<unknown, StaticRow>();
  return (reports) => {
    const staticRows = [...reports.staticRows];
    const statics = reports.staticRows.map(staticOf);
    for (const index of reports.staticIndex) {
      const { mmsi } = staticRows[index];
      const said = statics[index];
      if (said && !known.has(mmsi)) known.set(mmsi, said);
    }
    const joined = new Map<number, { with: StaticRow; index: number }>();
    const staticIndex = reports.staticIndex.map((index) => {
      const own = staticRows[index];
      const said = statics[index];
      const before = known.get(own.mmsi);
      if (said && Object.keys(said).some((name) => said[name] !== before?.[name]))
        known.set(own.mmsi, { ...before, ...said });
      if (said || !before) return index;
      if (joined.get(index)?.with !== before) {
        joined.set(index, { with: before, index: staticRows.length });
        staticRows.push({ ...own, ...before });
      }
      return joined.get(index)?.index as number;
    });
    return {
      ...reports,
      staticIndex,
      staticRows,
      pick: (rows) => ({ ...reports.pick(rows), staticIndex: gather(staticIndex, rows), staticRows }),
    };
  };
}
