/** An Excel workbook (.xlsx) gives each of its sheets as CSV. Cells that are formatted as dates become ISO 8601. */

import { readFile } from 'node:fs/promises';
import { readXlsx, streamXlsxRows } from 'hucre/xlsx';
import { InputError, messageOf } from '../../util/errors.js';
import { MAX_CELL_BYTES, MAX_COLUMNS, MAX_SHARED_TEXT_BYTES, MAX_SHARED_TEXTS, MAX_WIDE_ROWS } from '../limits.js';
import { csvLine, type Entry, labelOf } from './entry.js';
import { zipEntries } from './zip.js';

/** A time of day falls on day 0 of Excel's usual calendar, or of that of old Macs. */
const DAY_ZERO = /^(1899-12-31|1904-01-01)T/;

/** `<si><t>…</t></si>` */
const ELEMENTS_A_TEXT = 2;
/** Sheets are streamed, and the rest of these are never opened. */
const NOT_HELD = /^xl\/(worksheets|media|drawings)\/|calcChain|pivotCacheRecords/;
const SHARED_TEXT = /<(\w+:)?si\b/;
const SHEET_START = /<(\w+:)?worksheet\b/;
/** From a cell whose column has three letters to the end of its row. */
const WIDE_ROW = /\sr=["'][A-Z]{3}.*?(?:row>|$)/gs;
/** The digits of a cell that is not a text. */
const LONG_NUMBER = /v>(\d{16,})(?=<)(?<=<(?:\w+:)?c\b(?![^>]*t="str")[^<]*<[^<]*)/g;

export async function* sheetsOf(path: string): AsyncGenerator<Entry> {
  await checkParts(path);
  const workbook = await readFile(path);
  for (const name of await sheetNames(workbook)) yield { name: labelOf(name), bytes: () => linesOf(workbook, name) };
}

/** The library does not compare a sheet with its checksum, and holds the other parts in memory. */
async function checkParts(path: string): Promise<void> {
  let heldBytes = 0;
  let heldElements = 0;
  let wideRows = 0;
  for await (const part of zipEntries(path)) {
    let isHeld = !NOT_HELD.test(part.name);
    let sheet: SheetCheck | undefined;
    for await (const chunk of part.bytes()) {
      const xml = chunk.toString('latin1');
      if (!sheet && SHEET_START.test(xml)) sheet = new SheetCheck();
      sheet?.write(xml);
      if (sheet) wideRows += xml.match(WIDE_ROW)?.length ?? 0;
      if (wideRows > MAX_WIDE_ROWS) {
        throw new InputError(
          `Over ${MAX_WIDE_ROWS} of its rows have cells beyond column ZZ, which is the limit. Delete those columns, or save it as CSV.`,
        );
      }
      isHeld ||= SHARED_TEXT.test(xml);
      if (!isHeld) continue;
      heldBytes += chunk.length;
      heldElements += xml.match(/<\w/g)?.length ?? 0;
      if (heldBytes > MAX_SHARED_TEXT_BYTES || heldElements > ELEMENTS_A_TEXT * MAX_SHARED_TEXTS) {
        throw new InputError(
          `It has over ${MAX_SHARED_TEXTS} different texts, or ${MAX_SHARED_TEXT_BYTES} bytes of them, which is the limit. Save it as CSV.`,
        );
      }
    }
    sheet?.end();
  }
}

/** Refuses a sheet that the library would read wrongly, or take minutes over. */
class SheetCheck {
  /** With the text after it. */
  private lastTag = '';
  private isClosed = false;

  write(chunk: string): void {
    const xml = this.lastTag + chunk;
    this.lastTag = xml.slice(Math.max(0, xml.lastIndexOf('<')));
    if (this.lastTag.length > MAX_CELL_BYTES)
      throw new InputError(`It has a cell of over ${MAX_CELL_BYTES} bytes, which is the limit. Save it as CSV.`);
    this.isClosed ||= /<\/(\w+:)?worksheet\s*>|<(\w+:)?worksheet\b[^<]*\/>/.test(xml);
    for (const [, digits] of xml.matchAll(LONG_NUMBER)) {
      if (String(Number(digits)) !== digits)
        throw new InputError(`Its number ${digits.slice(0, 40)} would be rounded. Export it as text, or as CSV.`);
    }
  }

  end(): void {
    if (!this.isClosed) throw new Error('a sheet ends before its closing tag');
  }
}

/** Its checksums are right, so fetching it again would not help. */
const unreadable = (error: unknown): InputError =>
  new InputError(`It cannot be read as a workbook (${messageOf(error)}). Save it again, or as CSV.`);

async function sheetNames(workbook: Buffer): Promise<string[]> {
  const names: string[] = [];
  const noteAndSkip = ({ name }: { name: string }): boolean => {
    names.push(name);
    return false;
  };
  await readXlsx(workbook, { sheets: noteAndSkip }).catch((error: unknown) => {
    throw unreadable(error);
  });
  return names;
}

/** A sheet that is only a chart has none. */
async function* rowsOf(workbook: Buffer, sheet: string): ReturnType<typeof streamXlsxRows> {
  try {
    yield* streamXlsxRows(workbook, { sheet });
  } catch (error) {
    if (!/missing worksheet file/.test(messageOf(error))) throw unreadable(error);
  }
}

/** A row leaves out its last cells if they are empty. One with more cells than the header has a remark beside it. */
async function* linesOf(workbook: Buffer, sheet: string): AsyncGenerator<Buffer> {
  let width = 0;
  let isPastHeader = false;
  for await (const { values } of rowsOf(workbook, sheet)) {
    const filledWidth = values.findLastIndex((value) => value !== null && value !== '') + 1;
    if (filledWidth > MAX_COLUMNS)
      throw new InputError(`It has over ${MAX_COLUMNS} columns, which is the limit. Remove those that do not matter.`);
    const cells = values.slice(0, filledWidth).map(textOf);
    isPastHeader ||= width > 0 && cells.filter((cell) => /^-?\d/.test(cell)).length > 2;
    if (!isPastHeader) width = Math.max(width, filledWidth);
    cells.length = width;
    yield Buffer.from(csvLine(cells));
  }
}

function textOf(value: unknown): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (!(value instanceof Date)) return String(value ?? '');
  if (Number.isNaN(value.getTime())) return '';
  const withoutZone = value.toISOString().replace(/(\.000)?Z$/, '');
  return withoutZone.replace(DAY_ZERO, '');
}
