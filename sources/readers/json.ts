/** One JSON object a line, as document stores export them. Nested fields get names like `loc.coordinates[0]`. */
import { InputError } from '../../ais/errors.js';
import { literal } from '../../ais/sql-text.js';
import type { Member } from '../containers/members.js';
import { findFields } from '../layout/fields.js';
import { LINE_TOO_LONG, MAX_COLUMNS, MAX_JSON_DEPTH, MAX_LINE_BYTES } from '../limits.js';
import { linesOf, textBlocks } from '../text.js';
import type { Batch, Reader, Reading } from './reader.js';
import { Staging, stagedLine } from './staging.js';

/** An array with one object on each line is as good. */
const ARRAY_PUNCTUATION = /^[\s[,]+(?=\{|$)|(?<=\}|^)[\s\],]+$/g;
const recordOf = (line: string): string => line.replace(ARRAY_PUNCTUATION, '');

export const jsonLines: Reader = {
  format: 'JSON Lines',
  recognises({ lines }) {
    const records = lines
      .filter((line) => line.length <= MAX_LINE_BYTES)
      .map(recordOf)
      .filter(Boolean);
    return records.length > 0 && records.filter((record) => /^\{\s*".*\}$/.test(record)).length >= records.length / 2;
  },
  read,
};

function isTooDeep(record: string): boolean {
  const brackets = record.match(/[[{]/g)?.length ?? 0;
  let depth = 0;
  for (const character of brackets > MAX_JSON_DEPTH ? record.replace(/"(\\.|[^"\\])*"/g, '') : '') {
    if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
    if (depth > MAX_JSON_DEPTH) return true;
  }
  return false;
}

async function* read(member: Member, reading: Reading): AsyncGenerator<Batch, number> {
  const staging = new Staging(reading);
  let header: string[] = [];
  const batches = async function* (): AsyncGenerator<Batch> {
    for (const staged of staging.take(['record'], '')) {
      // The batch before may still be using the first connection.
      const duck = await reading.duck.session();
      const batch = await toColumns(staged, { ...reading, duck }).finally(() => duck.close());
      if (String(batch.header) !== String(header)) header = batch.header;
      if (batch.rows > 0) yield { ...staged, ...batch, header };
    }
  };
  let line = 0;
  for await (const block of textBlocks(member.bytes(), reading.note)) {
    const rows: string[] = [];
    for (const bytes of linesOf(block)) {
      line++;
      const record = bytes.length > MAX_LINE_BYTES ? undefined : recordOf(bytes.toString());
      if (record === undefined) reading.reject(line, LINE_TOO_LONG, bytes.toString());
      else if (record === '') reading.passOver(1);
      else if (isTooDeep(record)) reading.reject(line, `nested deeper than the limit of ${MAX_JSON_DEPTH}`, record);
      else rows.push(stagedLine(line, [record]));
    }
    staging.append(Buffer.from(rows.join('')), rows.length);
    if (staging.isFull) yield* batches();
  }
  yield* batches();
  return line;
}

async function toColumns({ relation, rows }: Batch, { duck, options, reject }: Reading): Promise<Batch> {
  const isRecord = "starts_with(text, '{') AND json_valid(text)";
  let invalid = 0;
  for await (const lines of (await duck.stream(`SELECT line, text FROM ${relation} WHERE NOT (${isRecord})`)).batches) {
    for (const [line, text] of lines) reject(Number(line), 'not a JSON object', String(text));
    invalid += lines.length;
  }

  const records = `(SELECT line, CASE WHEN ${isRecord} THEN text END AS text FROM ${relation} WHERE ${isRecord})`;
  const pointers = new Map<string, string>();
  for await (const shapes of (await duck.stream(`SELECT DISTINCT json_structure(text) FROM ${records}`)).batches) {
    for (const [shape] of shapes) collectPointers(JSON.parse(String(shape)), '', '', pointers);
    if (pointers.size > MAX_COLUMNS) {
      throw new InputError(
        `Its records have over ${MAX_COLUMNS} different fields, which is the limit. Remove those that do not matter.`,
      );
    }
  }
  // `time.$date` goes before `time`, which in those records is an object.
  const depth = (name: string): number => name.split('.$').length;
  const header = [...pointers.keys()].sort().sort((a, b) => depth(b) - depth(a));
  const used = [...new Set(Object.values(findFields(header, options.columns)).flat())];
  const cells = header.map(
    (_, index) => `${used.includes(index) ? `cells[${used.indexOf(index) + 1}]` : 'NULL::VARCHAR'} AS c${index}`,
  );
  const paths = used.map((index) => literal(pointers.get(header[index]) ?? ''));
  return {
    header,
    isSparse: true,
    rows: rows - invalid,
    relation: `(SELECT ${['line', 'text', ...cells]} FROM (SELECT *, json_extract_string(text, [${paths}]::VARCHAR[]) AS cells FROM ${records}))`,
  };
}

/** `shape` is DuckDB's: the record with a type name for each value, and one element for each array. */
function collectPointers(shape: unknown, name: string, pointer: string, found: Map<string, string>): void {
  if (Array.isArray(shape)) {
    if (!Array.isArray(shape[0]))
      for (const index of [0, 1]) collectPointers(shape[0], `${name}[${index}]`, `${pointer}/${index}`, found);
    found.set(name, pointer);
  } else if (shape !== null && typeof shape === 'object') {
    for (const [key, inner] of Object.entries(shape)) {
      collectPointers(
        inner,
        name ? `${name}.${key}` : key,
        `${pointer}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`,
        found,
      );
    }
  } else {
    found.set(name, pointer);
  }
}
