/** A provider's month is 15 GB or more, in one archive with a file for each day. Each file is committed by itself, so a retry skips those that are done. */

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
  const errors: Error[] = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
  // These have the step retried, or the archive downloaded again. Other errors concern only their own file.
  const retryable = errors.find((error) => !(error instanceof InputError));
  const corrupt = errors.find((error) => error instanceof CorruptFileError);
  if (retryable || corrupt) throw retryable ?? corrupt;
  const loaded = [...(await findCurrent(context.db, files, options)).values()];
  if (errors.length > 0 || loaded.length === 0)
    throw new InputError(
      [...errors.map(({ message }) => message), `${loaded.length} of its ${members.length} files were loaded.`].join(
        '\n',
      ),
    );

  const total = (name: 'lines' | 'rows' | 'rejected' | 'leftOut' | 'otherLines'): number =>
    sumOf(loaded.map((file) => file[name]));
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
    days: [...new Set(loaded.flatMap((file) => file.days))],
  };
  // The archive's own record has no partitions. It only marks the month as complete.
  return commitReading(context, archive, record, {});
}
