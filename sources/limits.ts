/** All far above real use. docs/sources.md states them. */

/** A line of a hundred columns is about 2 kB. */
export const MAX_LINE_BYTES = 64 * 1024;
/** A line that runs on this far is no corrupt line in a good file, but a file of another kind. */
export const MAX_UNBROKEN_BYTES = 16 * 1024 * 1024;
export const MAX_COLUMNS = 1000;
/** How far down the header may be, below titles and notes. */
export const MAX_TITLE_LINES = 200;
/** AIS files expand 3 to 30 times. Below the allowance, the ratio is not held against a file. */
export const MAX_EXPANSION_RATIO = 200;
export const EXPANSION_ALLOWANCE_BYTES = 32 * 1024 * 1024;
/** Of a rejected line, this much is kept. */
export const MAX_REJECT_CHARACTERS = 2000;
/** A file that is nearly all rejects for so long is not read to its end. */
export const MAX_OPENING_REJECTS = 200_000;
export const MAX_JSON_DEPTH = 32;
/** A zip of gzip files is two deep. */
export const MAX_ARCHIVE_DEPTH = 3;
export const MAX_MEMBERS = 10_000;
/** A workbook's texts are all in memory. */
export const MAX_SHARED_TEXT_BYTES = 256 * 1024 * 1024;
/** Each takes nearly a kilobyte. A full sheet has a million rows. */
export const MAX_SHARED_TEXTS = 1_250_000;
/** Excel allows a cell 32,767 letters. */
export const MAX_CELL_BYTES = 1024 * 1024;
/** A workbook's rows with a cell beyond column ZZ, even an empty one. Each is filled up to that cell in memory. */
export const MAX_WIDE_ROWS = 12_000;
/** A larger JSON object is gone through member by member. */
export const MAX_JSON_VALUE_BYTES = 4 * 1024 * 1024;

export const LINE_TOO_LONG = `line over the limit of ${MAX_LINE_BYTES} bytes`;

export const CHUNK_BYTES = 1024 * 1024;
/** How much of a file is in memory at once. */
export const BATCH_BYTES = 256 * 1024 * 1024;
export const BATCH_ROWS = 2_500_000;
/** A layout is told from this many rows. */
export const SAMPLE_ROWS = 2000;
