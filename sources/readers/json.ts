/** JSON in any wrapping. Its records are the rows of a table, unless they are a feed's messages. */

import { isoTime } from '../../ais/calendar.js';
import { InputError, NotAisError } from '../../util/errors.js';
import { literal } from '../../util/sql-text.js';
import { headOf, type Member } from '../containers/members.js';
import { type MessageDialect, messageDialectOf } from '../json/message-dialects.js';
import { MessageDecoder } from '../json/messages.js';
import { Unwrapper } from '../json/records.js';
import { JsonScanner, type ScannerSink } from '../json/scanner.js';
import { flatten, isObject, type JsonObject } from '../json/values.js';
import { findFields } from '../layout/fields.js';
import { LINE_TOO_LONG, MAX_COLUMNS, MAX_LINE_BYTES } from '../limits.js';
import { ParticularsBook } from '../nmea/particulars.js';
import { type SentenceSink, stampOf } from '../nmea/sentences.js';
import { narrowText } from '../text.js';
import { readMessages } from './messages.js';
import type { Batch, Reader, Reading } from './reader.js';
import { Staging, stagedLine } from './staging.js';

/** Parsing takes DuckDB many times the memory of the text. */
const BATCH_BYTES = 32 * 1024 * 1024;
/** How much of a file is searched for a message dialect. */
const HEAD_BYTES = 256 * 1024;

const REMARK = /^\s*(\/\/|#|```)/;

export const json: Reader = {
  format: 'JSON',
  recognises: ({ lines }) =>
    /^\s*(\[\s*)*(\{\s*["}]|\[\s*\[\s*")/.test(
      lines
        .filter((line) => !REMARK.test(line))
        .slice(0, 5)
        .join('\n')
        .slice(0, 1000),
    ) || shareOfRecords(lines, /^[^{",;]{0,200}\{\s*".*\},?\s*$/) > 0.5,
  async *read(member, reading) {
    const dialect = await dialectOf(member, reading);
    if (!dialect) return yield* readTable(member, reading);
    const book = new ParticularsBook();
    const foresee: SentenceSink['message'] = ({ mmsi, particulars }) => particulars && book.foresee(mmsi, particulars);
    for await (const _ of messagesIn(
      member,
      { ...reading, note: ignore },
      { message: foresee, reject: ignore, passOver: ignore },
    ));
    const withoutDates = `Its messages, as ${dialect.name} writes them, have no dates. Record them with the time of arrival.`;
    return yield* readMessages((sink) => messagesIn(member, reading, sink), book, reading, withoutDates);
  },
};

const shareOfRecords = (lines: string[], shape: RegExp): number =>
  lines.filter((line) => shape.test(line)).length / lines.length;

/** Whether most of the first lines are each one whole object. */
function isByLine(head: Buffer): boolean {
  const lines = head
    .toString('latin1', 0, HEAD_BYTES)
    .split('\n', 200)
    .filter((line) => line.trim() !== '');
  return lines.length > 1 && shareOfRecords(lines, /^[^{"]{0,200}\{.*\}\s*$/) > 0.5;
}

const ignore = (): void => {};

interface RecordSink extends Pick<Reading, 'reject' | 'passOver'> {
  /** Returns how many lines the record counts as. */
  record(record: JsonObject, line: number, text: string, prefix: string): number;
}

/** Pauses after each block. Returns how many "lines" it had: records, and what was rejected or passed over. */
async function* recordsIn(
  chunks: AsyncIterable<Buffer> | Buffer[],
  { options, note }: Reading,
  sink: RecordSink,
): AsyncGenerator<void, number> {
  const unwrapper = new Unwrapper(options.columns);
  let lines = 0;
  let strays = '';
  let hasRecords = false;
  const reject: Reading['reject'] = (...fault) => {
    lines++;
    sink.reject(...fault);
  };
  const guarded = (line: number, text: string, work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reject(line, error.message, text);
    }
  };
  const passOver = (count: number): void => {
    lines += count;
    sink.passOver(count);
  };
  const scannerSink: ScannerSink = {
    note,
    reject,
    passOver,
    found: ({ value, text, line, prefix, around }) =>
      guarded(line, text, () => {
        const records =
          isObject(value) && messageDialectOf(value, prefix) ? [value] : unwrapper.recordsIn(value, around);
        if (records.length === 0) {
          strays ||= flatten(value).names.join(', ');
          passOver(1);
        }
        for (const record of records) {
          const own = record === value ? text : JSON.stringify(record);
          if (own.length > MAX_LINE_BYTES) reject(line, LINE_TOO_LONG, own);
          else guarded(line, own, () => (lines += sink.record(record, line, own, prefix)));
          hasRecords = true;
        }
      }),
  };
  let scanner: JsonScanner | undefined;
  for await (const chunk of narrowText(chunks)) {
    scanner ??= new JsonScanner(scannerSink, isByLine(chunk));
    scanner.push(chunk);
    yield;
  }
  scanner?.end();
  if (!hasRecords && strays)
    throw Object.assign(
      new NotAisError(
        `No field for mmsi, lat, lon among: ${strays.slice(0, 300)}. If it holds AIS reports, name them with --columns mmsi=NAME,lat=NAME,lon=NAME`,
      ),
      { header: strays.split(', ') },
    );
  return lines;
}

async function dialectOf(member: Member, reading: Reading): Promise<MessageDialect | undefined> {
  let dialect: MessageDialect | undefined;
  const record: RecordSink['record'] = (found, _line, _text, prefix) => {
    dialect ??= messageDialectOf(found, prefix);
    return 1;
  };
  try {
    for await (const _ of recordsIn(
      [await headOf(member.bytes(), HEAD_BYTES)],
      { ...reading, note: ignore },
      { record, reject: ignore, passOver: ignore },
    ));
  } catch (error) {
    if (!(error instanceof NotAisError)) throw error;
  }
  // A user who names columns has a table in mind.
  return reading.options.columns?.time || reading.options.columns?.lat ? undefined : dialect;
}

function messagesIn(member: Member, reading: Reading, sink: SentenceSink): AsyncGenerator<void, number> {
  const decoder = new MessageDecoder();
  return recordsIn(member.bytes(), reading, {
    ...sink,
    record(record, line, text, prefix) {
      const dialect = messageDialectOf(record, prefix);
      if (!dialect) throw new InputError('not of the same kind as the messages before it');
      const messages = decoder.decode(record, dialect, prefix);
      for (const { message, time } of messages)
        sink.message(message, time === undefined ? time : stampOf(isoTime(time)), line, () => text);
      if (messages.length === 0) sink.passOver(1);
      return messages.length || 1;
    },
  });
}

async function* readTable(member: Member, reading: Reading): AsyncGenerator<Batch, number> {
  const staging = new Staging(reading, BATCH_BYTES);
  let header: string[] = [];
  let rows: string[] = [];
  const batches = async function* (): AsyncGenerator<Batch> {
    for (const staged of staging.take(['record'], '')) {
      // The batch before may still be using the first connection.
      const duck = await reading.duck.session();
      const batch = await toColumns(staged, { ...reading, duck }).finally(() => duck.close());
      if (String(batch.header) !== String(header)) header = batch.header;
      if (batch.rows > 0) yield { ...staged, ...batch, header };
    }
  };
  const blocks = recordsIn(member.bytes(), reading, {
    ...reading,
    record: (_, line, text) => Math.sign(rows.push(stagedLine(line, [text]))),
  });
  try {
    for (;;) {
      const { done, value } = await blocks.next();
      staging.append(Buffer.from(rows.join('')), rows.length);
      rows = [];
      if (done || staging.isFull) yield* batches();
      if (done) return value;
    }
  } finally {
    await blocks.return(0);
  }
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
