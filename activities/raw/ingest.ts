/** Reads a file, whole or by ranges, into lake files that nothing lists yet. */

import { monthOf } from '../../ais/calendar.js';
import { newFileName } from '../../store/lake/lake.js';
import type { Partition } from '../../store/postgres/catalogue.js';
import { upload } from '../../store/store.js';
import { groupBy } from '../../util/collections.js';
import { InputError } from '../../util/errors.js';
import { addCounts, sumOf } from '../../util/statistics.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder, outputPath } from '../engine/job.js';
import { outputsOf, type Share } from '../engine/shares.js';
import { type Converted, type ConvertRequest, convertFile, MAX_NOTES } from './convert.js';
import { countRanges, cutRanges, type Range } from './ranges.js';
import { countRejectsByDay } from './reject-log.js';

/** Its paths are names in the lake. */
export type Uploaded = Converted & { rejectFiles: string[]; uploaded: string[] };

export interface RangeInput {
  request: ConvertRequest;
  /** Of the file when it was cut. */
  signature: string;
  content: string;
  /** For the run to say, when the file is committed. */
  news: string[];
}

/** A range that cannot be read alone gives no `read`. Reading the file whole then tells what is wrong, if anything. */
export type RangeShare = Share<RangeInput, { read?: Uploaded }>;

export function convertIntoLake(
  context: ActivityContext,
  request: ConvertRequest,
): Promise<Uploaded | { notAis: string }> {
  return inScratchFolder(context, async (folder) => {
    const converted = await context.compute(convertFile, request, folder, context.signal);
    if ('notAis' in converted) return converted;
    const parts = converted.parts.map((part) => ({ ...part, path: newFileName('raw', monthOf(part.day), part.day) }));
    const uploads = parts.flatMap(({ rows, path }, at): [string, string][] =>
      rows > 0 ? [[converted.parts[at].path, path]] : [],
    );
    const rejectFiles = converted.rejected > 0 ? [newFileName('rejects', '', 'lines')] : [];
    for (const name of rejectFiles) uploads.push([outputPath(folder, 'rejects'), name]);
    await upload(context, uploads);
    return { ...converted, parts, rejectFiles, uploaded: uploads.map(([, name]) => name) };
  });
}

export async function readRange(context: ActivityContext, { request }: RangeInput): Promise<RangeShare['output']> {
  const read = await convertIntoLake(context, request).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  return read && 'parts' in read ? { read, uploaded: read.uploaded } : { uploaded: [] };
}

/** Undefined unless the ranges read the file as one reader would have: under one header, and counting its lines alike. */
export async function joinRanges(context: ActivityContext, shares: RangeShare[]): Promise<Uploaded | undefined> {
  const all = (await outputsOf(context.db, shares))?.flatMap(({ read }) => read ?? []) ?? [];
  const total = (count: (range: Uploaded) => number, ranges = all): number => sumOf(ranges.map(count));
  const [headers, layouts] = (['headers', 'layouts'] as const).map((name) => [
    ...new Set(all.flatMap((range) => range[name])),
  ]);
  const isNumbered = shares.every(
    ({ input }, at) =>
      input.request.range?.linesBefore === total(({ lines, otherLines }) => lines + otherLines, all.slice(0, at)),
  );
  if (all.length < shares.length || headers.length !== 1 || layouts.length !== 1 || !isNumbered) return undefined;
  if (all.some(({ hasRepeatedHour }) => hasRepeatedHour)) return undefined;
  return {
    parts: all.flatMap(({ parts }) => parts),
    lines: total(({ lines }) => lines),
    rows: total(({ rows }) => rows),
    rejected: total(({ rejected }) => rejected),
    leftOut: total(({ leftOut }) => leftOut),
    otherLines: total(({ otherLines }) => otherLines),
    starts: all.flatMap(({ starts }) => starts),
    headers,
    layouts,
    hasRepeatedHour: false,
    notes: [...new Set(all.flatMap(({ notes }) => notes))].slice(0, MAX_NOTES),
    rejectFiles: all.flatMap(({ rejectFiles }) => rejectFiles),
    uploaded: all.flatMap(({ uploaded }) => uploaded),
  };
}

export async function rangesOf(context: ActivityContext, { path, options }: ConvertRequest): Promise<Range[]> {
  const count = await countRanges(path, options, context.shareRows);
  if (count === 1) return [];
  return inScratchFolder(context, (folder) =>
    context.compute(cutRanges, { path, options, count }, folder, context.signal),
  );
}

/** One for each day. */
export async function partitionsOf(
  context: ActivityContext,
  read: Uploaded,
  id: string,
  fingerprint: string,
): Promise<Partition[]> {
  const paths = await Promise.all(read.rejectFiles.map((name) => context.lake.localPath(name)));
  const rejects =
    paths.length > 0
      ? await inScratchFolder(context, (folder) =>
          context.compute(countRejectsByDay, { paths, starts: read.starts }, folder, context.signal),
        )
      : {};
  return [...groupBy(read.parts, ({ day }) => day)].map(([day, own]) => ({
    stage: 'raw',
    key: `${day}/${id}`,
    month: monthOf(day),
    fingerprint,
    files: { raw: own.filter(({ rows }) => rows > 0).map(({ path }) => path) },
    counts: {
      rows: sumOf(own.map(({ rows }) => rows)),
      leftOut: addCounts(own.map(({ leftOut }) => leftOut)),
      rejects: rejects[day] ?? {},
    },
  }));
}
