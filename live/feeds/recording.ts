/** Reads a file of any kind that a backfill takes, as the reports that a feed would have brought. */

import { basename, join } from 'node:path';
import { outputPath, runJob } from '../../activities/engine/job.js';
import { convertFile } from '../../activities/raw/convert.js';
import { isoTime } from '../../ais/calendar.js';
import { type FeedBatch, type FeedReject, type FeedReport, NUMBER_FIELDS, TEXT_FIELDS } from '../../ais/report.js';
import { type Member, openMembers } from '../../sources/containers/members.js';
import { SentenceStream } from '../../sources/nmea/sentences.js';
import type { ReadOptions } from '../../sources/options.js';
import { chooseReader } from '../../sources/readers/index.js';
import { nmea } from '../../sources/readers/nmea.js';
import { linesOf, textBlocks } from '../../sources/text.js';
import { Duck } from '../../store/lake/duck.js';
import { scan, seconds } from '../../store/lake/sql.js';
import { InputError } from '../../util/errors.js';

/** In order of time. `folder` is for temporary files. */
export async function* readRecording(path: string, options: ReadOptions, folder: string): AsyncGenerator<FeedBatch> {
  const request = { path, name: basename(path), options, ingestedAt: isoTime(new Date()) };
  const converted = await runJob(convertFile, request, folder);
  if ('notAis' in converted) throw new InputError(converted.notAis);

  const duck = await Duck.open({ spillFolder: join(folder, 'spill') });
  const objects = async function* <Row>(query: string): AsyncGenerator<Row[]> {
    const { columns, batches } = await duck.stream(query);
    for await (const rows of batches)
      yield rows.map(
        (row) =>
          Object.fromEntries(row.flatMap((value, index) => (value === null ? [] : [[columns[index], value]]))) as Row,
      );
  };
  try {
    for await (const reports of objects<FeedReport>(`
      SELECT coalesce(mmsi, '') AS mmsi, ${seconds('time')} AS time, ${seconds('eta')} AS eta, ${NUMBER_FIELDS}, ${TEXT_FIELDS}
      FROM ${scan(
        'raw',
        converted.parts.map((part) => part.path),
      )} ORDER BY 2, source_file, line`))
      yield { reports, rejects: [] };
    for await (const rejects of objects<FeedReject>(
      `SELECT reason, text FROM ${scan('rejects', [outputPath(folder, 'rejects')])}`,
    ))
      yield { reports: [], rejects };
  } finally {
    duck.close();
  }
}

/** An NMEA log's own lines, each with the latest time that the log has given; undefined for another kind of file. */
export async function readSentences(
  path: string,
  folder: string,
): Promise<AsyncIterable<{ time?: number; line: string }> | undefined> {
  const members = openMembers(path, basename(path), folder);
  const first: Member | undefined = (await members.next()).value;
  if (!first || (await chooseReader(first, {}).catch(() => undefined)) !== nmea)
    return void (await members.return(undefined));

  let time: number | undefined;
  const ignore = (): void => {};
  const stream = new SentenceStream(
    {
      message: (_message, stamp) => {
        const written = stamp?.text;
        if (written) time = Date.parse(/(Z|[+-]\d\d:?\d\d)$/.test(written) ? written : `${written}Z`) / 1000 || time;
      },
      reject: ignore,
      passOver: ignore,
    },
    true,
  );
  return (async function* () {
    let number = 0;
    for (let member: Member | undefined = first; member; member = (await members.next()).value) {
      for await (const block of textBlocks(member.bytes(), ignore)) {
        for (const line of [...linesOf(block)].map(String)) {
          stream.push(++number, line);
          yield { time, line };
        }
      }
    }
  })();
}
