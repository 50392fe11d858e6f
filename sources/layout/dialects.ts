/**
 * What a provider's table does that its headers do not say. Most need no entry: fields are found by their usual names.
 * sources/json/message-dialects.ts has the same for feeds' messages.
 */

import type { FieldName } from '../../ais/report.js';

export interface Dialect {
  name: string;
  /** Headers that it always has, in lower case. */
  marks: string[];
  /** Columns whose names would mean something else elsewhere. */
  columns?: Partial<Record<FieldName, string>>;
  /** For files that come without one. */
  headerless?: { row: RegExp; header: string };
  /** Its positions, where they are whole numbers, are as the radio sends them. */
  hasRadioUnits?: boolean;
}

const DIALECTS: Dialect[] = [
  { name: 'NOAA classic', marks: ['basedatetime'] },
  { name: 'NOAA current', marks: ['base_date_time'] },
  {
    name: 'Danish Maritime Authority',
    marks: ['type of mobile'],
    headerless: {
      row: /^\d\d\/\d\d\/\d{4} \d\d:\d\d:\d\d([;,\t])(Class [AB]|Base Station|AtoN|SAR Airborne)\1\d+\1/,
      header:
        '# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,Callsign,Name,Ship type,' +
        'Cargo type,Width,Length,Type of position fixing device,Draught,Destination,ETA,Data source type,A,B,C,D',
    },
  },
  { name: 'AISHub', marks: ['navstat', 'type', 'dest'], columns: { vessel_type: 'type' }, hasRadioUnits: true },
  { name: 'Australian Maritime Safety Authority', marks: ['craft_id', 'subtype'], columns: { vessel_type: 'type' } },
  { name: 'document-store export', marks: ['created_at'] },
];

/** Without a document store's type wrappers, such as `.$date`. */
export const baseName = (name: string): string => name.replace(/\.\$\w+/g, '');

export function dialectOf(header: string[]): Dialect | undefined {
  const names = header.map((name) => baseName(name).toLowerCase());
  return DIALECTS.find(({ marks }) => marks.every((mark) => names.includes(mark)));
}

/** The header that a first row of data stands for. `row` has the delimiter as its first group. */
export function impliedHeader(line: string): { names: string[]; delimiter: string } | undefined {
  for (const { headerless } of DIALECTS) {
    const delimiter = headerless?.row.exec(line)?.[1];
    if (delimiter) return { names: headerless.header.split(','), delimiter };
  }
  return undefined;
}
