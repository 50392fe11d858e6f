/** CSV and its relatives. A header may stand below titles, and again, even changed, wherever files were joined. */
import { InputError } from '../../ais/errors.js';
import type { Member } from '../containers/members.js';
import { type Field, findFields, missingFields } from '../layout/fields.js';
import { LINE_TOO_LONG, MAX_COLUMNS, MAX_LINE_BYTES } from '../limits.js';
import type { ReadOptions } from '../options.js';
import { textBlocks } from '../text.js';
import { LineSplitter, splitLine } from './line-splitter.js';
import type { Batch, Reader, Reading } from './reader.js';
import { Staging } from './staging.js';

export const delimited: Reader = {
  format: 'delimited text',
  recognises: ({ lines }, options) => lines.some((line) => asHeader(line, options)),
  read,
};

const DELIMITERS = [',', ';', '\t', '|'];

interface Header {
  names: string[];
  delimiter: string;
}

/** The line that comes nearest to being a header, and what it lacks. */
export function closestHeader(lines: string[], options: ReadOptions): Header & { missing: Field[] } {
  const readings = lines.flatMap((line) =>
    DELIMITERS.filter((delimiter, index) => index === 0 || line.includes(delimiter)).map((delimiter) => {
      const names = splitLine(line, delimiter);
      return { names, delimiter, missing: missingFields(findFields(names, options.columns)) };
    }),
  );
  return readings.reduce((best, other) => (other.missing.length < best.missing.length ? other : best));
}

function asHeader(line: string, options: ReadOptions): Header | undefined {
  // Most lines that come here are broken data, which this turns away cheaply.
  if (!options.columns && !/mmsi|id/i.test(line)) return undefined;
  const { missing, ...header } = closestHeader([line], options);
  if (missing.length > 0) return undefined;
  if (header.names.length > MAX_COLUMNS || line.length > MAX_LINE_BYTES) {
    throw new InputError(
      `Its header has ${header.names.length} columns in ${line.length} bytes; the limits are ${MAX_COLUMNS} and ${MAX_LINE_BYTES}. Remove the columns that do not matter.`,
    );
  }
  return header;
}

/**
 * Some programs end every row with a delimiter, or only the header. That is judged from many rows, because one row
 * with a field too many has a comma in a name, and its later fields are shifted.
 */
function fittedToRows({ names, delimiter }: Header, following: string): Header {
  const lines = following.split('\n', 50).slice(0, -1);
  const rows = lines.filter((line) => /\d/.test(line)).map((line) => splitLine(line, delimiter));
  const width = rows.map((row) => row.length).sort((a, b) => a - b)[rows.length >> 1] ?? names.length;
  const surplus = [names.slice(width), ...rows.map((row) => row.slice(names.length))].flat();
  if (surplus.some(Boolean) || width > MAX_COLUMNS || (width > names.length && rows.length < 3))
    return { names, delimiter };
  return { names: Array.from({ length: width }, (_, index) => names[index] ?? ''), delimiter };
}

async function* read(member: Member, reading: Reading): AsyncGenerator<Batch, number> {
  const staging = new Staging(reading);
  let header: Header = { names: [], delimiter: ',' };
  let headerLine = '';
  let line = 0;
  for await (const block of textBlocks(member.bytes(), reading.note)) {
    // A staged line is longer by its number, and has at least two delimiters and a digit.
    const splitter = new LineSplitter(block, Buffer.allocUnsafe(5 * block.length + 32));
    while (splitter.next < block.length) {
      const { rows, oddLine } = stageSoundLines(splitter, block, header, line);
      staging.append(splitter.output.subarray(0, splitter.written), rows);
      splitter.written = 0;
      line += rows;
      if (oddLine === undefined) break;

      line++;
      const found = oddLine === headerLine ? undefined : asHeader(oddLine, reading.options);
      if (found) {
        yield* staging.take(header.names, header.delimiter);
        header = fittedToRows(found, block.toString('utf8', splitter.next, splitter.next + MAX_LINE_BYTES));
        headerLine = oddLine;
      }
      const fault = !headerLine || oddLine === headerLine ? undefined : faultOf(oddLine, header);
      if (fault) reading.reject(line, fault, oddLine);
      else reading.passOver(1);
    }
    if (staging.isFull) yield* staging.take(header.names, header.delimiter);
  }
  yield* staging.take(header.names, header.delimiter);
  return line;
}

/** Goes on until the block ends, or until a line that is no plain row, which it returns. */
function stageSoundLines(
  splitter: LineSplitter,
  block: Buffer,
  header: Header,
  line: number,
): { rows: number; oddLine?: string } {
  const delimiter = header.delimiter.charCodeAt(0);
  let rows = 0;
  for (; splitter.next < block.length; rows++) {
    const { next, written } = splitter;
    splitter.number(line + rows + 1);
    splitter.split(delimiter);
    if (splitter.fields !== header.names.length || !splitter.hasNumber || splitter.next - next > MAX_LINE_BYTES + 1) {
      splitter.written = written;
      return { rows, oddLine: block.toString('utf8', next, splitter.next - 1) };
    }
  }
  return { rows };
}

/** Undefined for a blank row. */
function faultOf(line: string, { names, delimiter }: Header): string | undefined {
  if (Buffer.byteLength(line) > MAX_LINE_BYTES) return LINE_TOO_LONG;
  const fields = splitLine(line, delimiter);
  if (!fields.some(Boolean)) return undefined;
  if (fields.length === names.length) return 'no numbers';
  return fields.length < names.length ? 'too few fields' : 'too many fields';
}
