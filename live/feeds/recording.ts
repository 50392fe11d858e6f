/** Reads a file of any kind that a backfill takes, as the reports that a feed would have brought. */

import { basename, join } from 'node:path';
import { outputPath, runJob } from '../../activities/engine/job.js';
import { convertFile } from '../../activities/raw/convert.js';
import { isoTime } from '../../ais/calendar.js';
import { type FeedBatch, type FeedReject, type FeedReport, NUMBER_FIELDS, TEXT_FIELDS } from '../../ais/report.js';
import { type Member, openMembers } from '../../sources/containers/members.js';
import { LogClock } from '../../sources/nmea/clock.js';
import { hasChecksum, SentenceStream } from '../../sources/nmea/sentences.js';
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
  try {
    const paths = converted.parts.map((part) => part.path);
    const reportsQuery = `
      SELECT coalesce(mmsi, '') AS mmsi, ${seconds('time')} AS time, ${seconds('eta')} AS eta, ${NUMBER_FIELDS}, ${TEXT_FIELDS}
      FROM ${scan('raw', paths)} ORDER BY 2, source_file, line`;
    for await (const reports of objectsOf<FeedReport>(duck, reportsQuery)) yield { reports, rejects: [] };
    const rejectsQuery = `SELECT reason, text FROM ${scan('rejects', [outputPath(folder, 'rejects')])}`;
    for await (const rejects of objectsOf<FeedReject>(duck, rejectsQuery)) yield { reports: [], rejects };
  } finally {
    duck.close();
  }
}

/** A query's rows, batch by batch, as objects without their null fields. */
async function* objectsOf<Row>(duck: Duck, query: string): AsyncGenerator<Row[]> {
  const { columns, batches } = await duck.stream(query);
  for await (const rows of batches) {
    yield rows.map((row) => {
      const fields = row.map((value, index) => [columns[index], value]);
      return Object.fromEntries(fields.filter(([, value]) => value !== null)) as Row;
    });
  }
}

/** An NMEA log's own lines, each with the latest time that the log has given; undefined for another kind of file. */
export async function readSentences(
  path: string,
  folder: string,
): Promise<AsyncIterable<{ time?: number; line: string }> | undefined> {
  const members = openMembers(path, basename(path), folder);
  const first: Member | undefined = (await members.next()).value;
  const reader = first && (await chooseReader(first, {}).catch(() => undefined));
  if (reader !== nmea) {
    await members.return(undefined);
    return undefined;
  }

  let time: number | undefined;
  const ignore = (): void => {};
  const stream = new SentenceStream(
    {
      message: (_message, stamp) => {
        const written = stamp?.text;
        if (!written) return;
        const hasOffset = /(Z|[+-]\d\d:?\d\d)$/.test(written);
        const parsed = Date.parse(hasOffset ? written : `${written}Z`) / 1000;
        if (parsed) time = parsed;
      },
      reject: ignore,
      passOver: ignore,
    },
    new LogClock(hasChecksum),
  );
  return (async function* () {
    let number = 0;
    for (let member: Member | undefined = first; member; member = (await members.next()).value) {
      for await (const block of textBlocks(member.bytes(), ignore)) {
        for (const line of [...linesOf(block)].map(String)) {
          number++;
          stream.push(number, line);
          yield { time, line };
        }
      }
    }
  })();
}
