/** In a table with a row for each AIS message, a vessel's particulars are on other rows than its positions. */

import { type Description, gather } from '../../ais/report-columns.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import type { UnsortedReports } from './day-files.js';

const STATIC = [...PARTICULAR_COLUMNS, 'draught_m', 'destination', 'eta'];

const staticOf = (description: Description): Description | undefined => {
  const given = STATIC.flatMap((name) => (description[name] === null ? [] : [[name, description[name]]]));
  return given.length > 0 ? Object.fromEntries(given) : undefined;
};

/** Returns a function that gives each row of a file's batches what its vessel last said, or else what it says first. */
export function particularsJoiner(): (reports: UnsortedReports) => UnsortedReports {
  const known = new Map<unknown, Description>();
  return (reports) => {
    const descriptions = [...reports.descriptions];
    const statics = reports.descriptions.map(staticOf);
    for (const index of reports.described) {
      const { mmsi } = descriptions[index];
      const said = statics[index];
      if (said && !known.has(mmsi)) known.set(mmsi, said);
    }
    const joined = new Map<number, { with: Description; index: number }>();
    const described = reports.described.map((index) => {
      const own = descriptions[index];
      const said = statics[index];
      const before = known.get(own.mmsi);
      if (said && Object.keys(said).some((name) => said[name] !== before?.[name]))
        known.set(own.mmsi, { ...before, ...said });
      if (said || !before) return index;
      if (joined.get(index)?.with !== before)
        joined.set(index, { with: before, index: descriptions.push({ ...own, ...before }) - 1 });
      return joined.get(index)?.index as number;
    });
    return {
      ...reports,
      described,
      descriptions,
      pick: (rows) => ({ ...reports.pick(rows), described: gather(described, rows), descriptions }),
    };
  };
}
