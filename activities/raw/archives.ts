/** A provider's month is 15 GB or more, a file for each day. Each is committed by itself, so a later try goes on from there. */

import pLimit from 'p-limit';
import { listMembers } from '../../sources/containers/members.js';
import { looksLikeData } from '../../sources/file-names.js';
import type { ReadOptions } from '../../sources/options.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { CorruptFileError, InputError } from '../../util/errors.js';
import { sumOf } from '../../util/statistics.js';
import type { ActivityContext } from '../engine/context.js';
import { MAX_NOTES } from './convert.js';
import { commitReading, ingestFrom } from './files.js';
import type { ListedFile } from './listing.js';
import { findCurrent, fingerprintOfReading, readingId, signatureOf } from './readings.js';

const MEMBERS_AT_ONCE = 2;

export async function ingestArchive(
  context: ActivityContext,
  archive: ListedFile,
  path: string,
  options: ReadOptions,
): Promise<StepOutcome> {
  const members = await listMembers(path);
  if (members.length < 2) return (await ingestFrom(context, archive, { path }, options)) as StepOutcome;
  const ingestedAt = new Date();
  const files = members.map(({ name }) => ({
    ...archive,
    location: `${archive.location}/${name}`,
    required: looksLikeData(name),
  }));

  const limit = pLimit(MEMBERS_AT_ONCE);
  const results = await Promise.allSettled(
    members.map(({ name, checksum }, at) =>
      limit(() =>
        ingestFrom(context, files[at], { path, member: { name, content: fingerprintOf(name, checksum) } }, options),
      ),
    ),
  );
  const faults: Error[] = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
  const decisive =
    faults.find((fault) => !(fault instanceof InputError)) ?? faults.find((fault) => fault instanceof CorruptFileError);
  if (decisive) throw decisive;
  const days = [...(await findCurrent(context.db, files, options)).values()];
  if (faults.length > 0 || days.length === 0)
    throw new InputError(
      [...faults.map(({ message }) => message), `${days.length} of its ${members.length} files were loaded.`].join(
        '\n',
      ),
    );

  const total = (name: 'lines' | 'rows' | 'rejected' | 'leftOut' | 'otherLines'): number =>
    sumOf(days.map((day) => day[name]));
  const notes = results.flatMap((result) => (result as { value: StepOutcome }).value.note?.split('\n') ?? []);
  const { location, name } = archive;
  const content = fingerprintOf(members);
  const record = {
    id: readingId(location, options),
    location,
    name,
    content,
    options,
    ingestedAt,
    signature: (await signatureOf(archive, options)) as string,
    fingerprint: fingerprintOfReading(content, options),
    lines: total('lines'),
    rows: total('rows'),
    rejected: total('rejected'),
    leftOut: total('leftOut'),
    otherLines: total('otherLines'),
    notes: notes.slice(0, MAX_NOTES),
    days: [...new Set(days.flatMap((day) => day.days))],
  };
  // It has no rows of its own. It says that the month is whole.
  return commitReading(context, archive, record, {});
}
