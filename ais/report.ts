/** A report's fields. The lake's tables, the readers, the live feed and the API all follow this list. */

interface ReportField {
  /** Its SQL type as read, and after cleaning if that differs. */
  raw: 'DOUBLE' | 'VARCHAR';
  curated?: string;
  /** The headers that it has in files, in order of preference, reduced to letters and digits. */
  headers: string;
  /** Its name in `POST /v1/positions`, for the optional fields that the API takes besides position, speed and course. */
  api?: string;
}

// biome-ignore format: one field a line
export const REPORT_FIELDS = {
  lat: { raw: 'DOUBLE', headers: 'lat latitude latdeg latitudedeg latitudedegrees latdd' },
  lon: { raw: 'DOUBLE', headers: 'lon longitude lng long londeg longitudedeg longitudedegrees londd' },
  sog: { raw: 'DOUBLE', headers: 'sog speedoverground sogknots sogkn speed speedknots speedkn' },
  cog: { raw: 'DOUBLE', headers: 'cog courseoverground course cogdeg cogdegrees' },
  heading: { raw: 'DOUBLE', curated: 'SMALLINT', api: 'heading', headers: 'heading trueheading hdg' },
  vessel_name: { raw: 'VARCHAR', api: 'vesselName', headers: 'vesselname shipname name' },
  imo: { raw: 'VARCHAR', api: 'imo', headers: 'imo imonumber imono imonum' },
  call_sign: { raw: 'VARCHAR', api: 'callSign', headers: 'callsign' },
  vessel_type: { raw: 'VARCHAR', curated: 'SMALLINT', api: 'vesselType', headers: 'vesseltypecode shiptypecode vesseltype shiptype shipandcargotype typeofshipandcargo typeandcargo aistype aisshiptype' },
  nav_status: { raw: 'VARCHAR', curated: 'TINYINT', api: 'navStatus', headers: 'navstatuscode navigationalstatus navigationstatus navstatus navstat status' },
  length_m: { raw: 'DOUBLE', api: 'lengthM', headers: 'length lengthm loa vessellength shiplength' },
  width_m: { raw: 'DOUBLE', api: 'widthM', headers: 'width widthm beam breadth' },
  draught_m: { raw: 'DOUBLE', api: 'draughtM', headers: 'draft draught draughtm draftm maximumstaticdraught maxdraught' },
  cargo: { raw: 'VARCHAR', curated: 'SMALLINT', headers: 'cargo' },
  transceiver: { raw: 'VARCHAR', headers: 'transceiverclass transcieverclass transceiver typeofmobile aisclass' },
  destination: { raw: 'VARCHAR', api: 'destination', headers: 'destination dest' },
} as const satisfies Record<string, ReportField>;

type Fields = typeof REPORT_FIELDS;
export type FieldName = keyof Fields;
type NumberField = { [Name in FieldName]: Fields[Name]['raw'] extends 'DOUBLE' ? Name : never }[FieldName];

export const FIELD_NAMES = Object.keys(REPORT_FIELDS) as FieldName[];
export const NUMBER_FIELDS = FIELD_NAMES.filter((name): name is NumberField => REPORT_FIELDS[name].raw === 'DOUBLE');
export const TEXT_FIELDS = FIELD_NAMES.filter((name) => REPORT_FIELDS[name].raw !== 'DOUBLE') as Exclude<
  FieldName,
  NumberField
>[];

export const byField = <Value>(pick: (field: ReportField) => Value): Record<FieldName, Value> =>
  Object.fromEntries(FIELD_NAMES.map((name) => [name, pick(REPORT_FIELDS[name])])) as Record<FieldName, Value>;

export const API_FIELDS = Object.entries<ReportField>(REPORT_FIELDS).flatMap(([name, { api, raw }]) =>
  api ? [{ name, api, isNumber: raw === 'DOUBLE' }] : [],
);
export type ApiFields = {
  [Name in FieldName as Fields[Name] extends { api: infer Api extends string } ? Api : never]?: FeedReport[Name] | null;
};

/** As a live feed brings it: not yet cleaned. Times are seconds since 1970. */
export type FeedReport = { mmsi: string; time: number; eta?: number } & {
  [Name in FieldName]?: Name extends NumberField ? number : string | number;
};

export interface FeedReject {
  reason: string;
  text: string;
}

export interface FeedBatch {
  reports: FeedReport[];
  rejects: FeedReject[];
}
