/** How a static row is cleaned, as SQL over raw columns. ais/readings.ts has the rules for numbers, and docs/data.md all in words. */

import { NAV_STATUS_NAMES, STATUS_CODES, TYPE_CODES, UNKNOWN_STATUS, VESSEL_TYPES } from '../../ais/codes.js';
import { LIMITS } from '../../ais/readings.js';
import { isPlausible } from '../../sources/layout/times.js';
import { isNullWord, wordList } from '../../util/sql-text.js';

const within = (value: string, { min, max }: { min: number; max: number }): string =>
  `CASE WHEN ${value} BETWEEN ${min} AND ${max} THEN ${value} END`;

/** AIS pads text with `@`. */
function text(column: string): string {
  const trimmed = `regexp_replace(${column}, '^[\\s\\pZ]+|[@\\s\\pZ]+$', '', 'g')`;
  return `CASE WHEN NOT ${isNullWord(trimmed)} AND upper(${trimmed}) NOT IN ('UNKNOWN', 'UNDEFINED')
               THEN nfc_normalize(upper(regexp_replace(${trimmed}, '[\\s\\pZ]+', ' ', 'g'))) END`;
}

/** Whole numbers come as `60`, `60.0`, `60,0` or, from a spreadsheet, `'60` and `="60"`. */
const digits = (column: string, pattern: string): string =>
  `regexp_extract(${column}, '^[\\s\\pZ''="]*${pattern}([.,]0*)?[\\s\\pZ"]*$', 1)`;

const code = (column: string): string => `try_cast(${digits(column, '(\\d{1,4})')} AS SMALLINT)`;

const codeOfWord = (column: string, codes: ReadonlyMap<string, number>): string =>
  `${wordList([...codes.values()])}[list_position(${wordList([...codes.keys()])}, regexp_replace(lower(${column}), '[^a-z0-9]', '', 'g'))]::SMALLINT`;

const IMO_DIGITS = digits('upper(imo)', '(?:IMO)?\\s*([1-9]\\d{6})');
const imoDigit = (place: number): string => `try_cast(${IMO_DIGITS}[${place}] AS INTEGER)`;
const IMO_CHECK = `(${[1, 2, 3, 4, 5, 6].map((place) => `${8 - place} * ${imoDigit(place)}`).join(' + ')}) % 10`;

export const STATIC_RULES = {
  length_m: within('length_m', LIMITS.length_m),
  width_m: within('width_m', LIMITS.width_m),
  draught_m: `nullif(${within('draught_m', LIMITS.draught_m)}, 0)`,
  eta: `CASE WHEN ${isPlausible('eta')} THEN eta END`,
  vessel_name: text('vessel_name'),
  imo: `CASE WHEN ${IMO_CHECK} = ${imoDigit(7)} THEN ${IMO_DIGITS} END`,
  call_sign: text('call_sign'),
  vessel_type: `CASE WHEN list_contains(${wordList([...VESSEL_TYPES.keys()])}::SMALLINT[], ${code('vessel_type')}) THEN nullif(${code('vessel_type')}, 0)
                     ELSE ${codeOfWord('vessel_type', TYPE_CODES)} END`,
  nav_status: `CASE WHEN ${code('nav_status')} < ${NAV_STATUS_NAMES.length} THEN ${code('nav_status')}
                    WHEN try_cast(nav_status AS DOUBLE) IS NOT NULL THEN ${UNKNOWN_STATUS}
                    ELSE ${codeOfWord('nav_status', STATUS_CODES)} END`,
  cargo: code('cargo'),
  transceiver: `regexp_replace(${text('transceiver')}, '^CLASS ', '')`,
  destination: text('destination'),
};

/** A spreadsheet may have grouped the digits in threes. */
const UNGROUPED = `regexp_replace(mmsi, '^(\\d{1,3})[,.''\\pZ](\\d{3})[,.''\\pZ](\\d{3})', '\\1\\2\\3')`;
const MMSI_NUMBER = `nullif(try_cast(${digits(UNGROUPED, '(\\d{1,9})')} AS BIGINT), 0)`;

/** Null for an id that cannot be used. */
export const MMSI = `CASE WHEN opaque_id THEN CASE WHEN length(trim(mmsi)) BETWEEN 1 AND 64 THEN trim(mmsi) END
                          ELSE lpad((${MMSI_NUMBER})::VARCHAR, 9, '0') END`;

/** Of `clean_mmsi`. Later stages know a vessel by a number: its MMSI, or for an opaque id 52 bits of a hash, above every MMSI. */
export const VESSEL_KEY = `CASE WHEN regexp_full_match(clean_mmsi, '\\d{9}') THEN clean_mmsi::BIGINT
                                ELSE 1000000000 + (md5_number_lower(clean_mmsi) >> 12)::BIGINT END`;
