/** An Excel workbook (.xlsx) gives each of its sheets as CSV. Cells that are formatted as dates become ISO 8601. */

import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { DAY } from '../../ais/calendar.js';
import { InputError } from '../../util/errors.js';
import { MAX_COLUMNS, MAX_JSON_DEPTH, MAX_SHARED_TEXT_BYTES, MAX_UNBROKEN_BYTES } from '../limits.js';
import { csvLine, type Entry, labelOf } from './entry.js';
import { zipEntries } from './zip.js';

export const WORKBOOK_PART = 'xl/workbook.xml';

/** Days from Excel's day 0 to 1970, in its usual system and in that of old Macs. */
const EPOCH_1900 = 25_569;
const EPOCH_1904 = 24_107;

type Attributes = Record<string, string>;

/** Is told of each element as it closes. `path` has the names of those around it. */
type Visit = (name: string, attributes: Attributes, text: string, path: string[]) => void;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Pauses after each piece, so that the caller can hand on what it has gathered. */
async function* walk(path: string, part: string, visit: Visit): AsyncGenerator<void> {
  const parser = new SaxesParser();
  const decoder = new StringDecoder();
  const names = [] as string[];
  let text = '';
  let sinceTag = 0;
  parser.on('opentag', ({ name }) => {
    text = '';
    sinceTag = 0;
    if (names.push(localName(name)) > MAX_JSON_DEPTH) throw new Error(`nested deeper than ${MAX_JSON_DEPTH}`);
  });
  for (const kind of ['text', 'cdata'] as const) parser.on(kind, (more) => (text += more));
  parser.on('closetag', ({ attributes }) => visit(names.pop() as string, attributes, text, names));
  for await (const entry of zipEntries(path)) {
    if (entry.name !== part) continue;
    for await (const chunk of entry.bytes()) {
      sinceTag += chunk.length;
      if (sinceTag > MAX_UNBROKEN_BYTES) throw new Error(`a cell of over ${MAX_UNBROKEN_BYTES} bytes`);
      parser.write(decoder.write(chunk));
      yield;
    }
    parser.close();
    return;
  }
}

async function walkAll(path: string, part: string, visit: Visit): Promise<void> {
  for await (const _ of walk(path, part, visit));
}

/** Text in `rPh` is only a hint on pronunciation. */
const isText = (name: string, path: string[]): boolean => name === 't' && !path.includes('rPh');

async function sharedTexts(path: string): Promise<string[]> {
  const texts: string[] = [];
  let own = '';
  let bytes = 0;
  await walkAll(path, 'xl/sharedStrings.xml', (name, _, text, around) => {
    if (isText(name, around)) own += text;
    bytes += 16 + text.length;
    if (bytes > MAX_SHARED_TEXT_BYTES)
      throw new InputError(`Its texts take over ${MAX_SHARED_TEXT_BYTES} bytes, which is the limit. Save it as CSV.`);
    if (name !== 'si') return;
    texts.push(own);
    own = '';
  });
  return texts;
}

/** For each style, whether it shows a date or a time. */
async function dateStyles(path: string): Promise<boolean[]> {
  const codes = new Map<number, string>();
  const styles = [] as boolean[];
  await walkAll(path, 'xl/styles.xml', (name, { numFmtId, formatCode }, _, around) => {
    const id = Number(numFmtId);
    if (name === 'numFmt') codes.set(id, formatCode.replace(/"[^"]*"|\\.|\[[^\]]*\]/g, ''));
    const isBuiltIn =
      (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
    if (name === 'xf' && around.at(-1) === 'cellXfs')
      styles.push(codes.has(id) ? /[dhsy]/i.test(codes.get(id) ?? '') : isBuiltIn);
  });
  return styles;
}

/** A number under 1 is a time of day. */
function asTime(days: number, epoch: number): string {
  const date = new Date(Math.round((days - epoch) * DAY * 1000));
  if (Number.isNaN(date.getTime())) return '';
  return date
    .toISOString()
    .slice(days < 1 ? 11 : 0, -1)
    .replace(/\.000$/, '');
}

const columnOf = (reference: string): number =>
  [...reference.replace(/\d+$/, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;

export async function* sheetsOf(path: string): AsyncGenerator<Entry> {
  const sheets = [] as Attributes[];
  const parts = new Map<string, string>();
  let epoch = EPOCH_1900;
  await walkAll(path, WORKBOOK_PART, (name, attributes) => {
    if (name === 'sheet')
      sheets.push(Object.fromEntries(Object.entries(attributes).map(([key, value]) => [localName(key), value])));
    if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904)) epoch = EPOCH_1904;
  });
  await walkAll(path, 'xl/_rels/workbook.xml.rels', (_, { Id, Target = '' }) =>
    parts.set(Id, Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`),
  );
  const texts = await sharedTexts(path);
  const isDate = await dateStyles(path);

  async function* rowsOf(part: string): AsyncGenerator<Buffer> {
    let cells = [] as string[];
    let value = '';
    let lines = '';
    let width = 0;
    let hasBegun = false;
    const visit: Visit = (name, { r, t = 'n', s }, text, around) => {
      if (name === 'v' || isText(name, around)) value += text;
      if (name === 'c') {
        const column = r ? columnOf(r) : cells.length;
        const isTime = t === 'n' && isDate[Number(s)];
        if (value !== '' && column > MAX_COLUMNS)
          throw new InputError(
            `It has over ${MAX_COLUMNS} columns, which is the limit. Remove those that do not matter.`,
          );
        if (value !== '' || !r)
          cells[column] = t === 's' ? texts[Number(value)] : isTime ? asTime(Number(value), epoch) : value;
        value = '';
      }
      if (name !== 'row') return;
      // A row leaves out its last cells if they are empty. One with more cells than the header has a remark beside it.
      hasBegun ||= width > 0 && cells.filter((cell) => /^-?\d/.test(cell)).length > 2;
      if (!hasBegun) width = Math.max(width, cells.length);
      cells.length = width;
      lines = lines + csvLine(cells);
      cells = [];
    };
    for await (const _ of walk(path, part, visit)) {
      yield Buffer.from(lines);
      lines = '';
    }
  }
  for (const { name, id } of sheets) yield { name: labelOf(name), bytes: () => rowsOf(parts.get(id) ?? '') };
}
