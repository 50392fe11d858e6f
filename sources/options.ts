import type { Selection } from '../ais/selection.js';
import type { Field } from './layout/fields.js';

/** Columns that are not in a file, and have the same value for all its rows. */
export type Constants = Record<string, string | null>;

/** What a user can say about files that do not speak for themselves. */
export interface ReadOptions {
  selection?: Selection;
  /** The header of the column that holds a field. */
  columns?: Partial<Record<Field, string>>;
  /** From the names of the file's folders. They are added when it is read, and are not stored. */
  constants?: Constants;
  /** The unit of a field's numbers, where it is not Wakeline's own. */
  units?: Partial<Record<Field, string>>;
  /** One of the named forms in times.ts, or a strptime pattern. */
  timeFormat?: string;
  /** The IANA zone of times that carry no offset. */
  timezone?: string;
  /** Of a text that is neither Unicode nor Windows-1252, as iconv-lite names it. */
  encoding?: string;
  /** `opaque` keeps ids as given; `mmsi` insists that they are MMSIs. */
  ids?: 'mmsi' | 'opaque';
}
