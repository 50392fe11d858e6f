/** Brings one source file into the lake, unless it is there already. Its rows replace those that it gave before. */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { monthOf } from '../../ais/calendar.js';
import { InputError } from '../../ais/errors.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { newFileName } from '../../store/lake/lake.js';
import { type Partition, replacePartitions } from '../../store/postgres/catalogue.js';
import { type Database, exclusively } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import {
  findSourceFiles,
  type SourceFileRecord,
  saveSignature,
  saveSourceFile,
} from '../../store/postgres/source-files.js';
import type { Attempt } from '../context.js';
import { inScratchFolder, outputPath } from '../job.js';
import { upload } from '../partitions/refresh.js';
import type { Converted } from './convert.js';
import type { ListedFile } from './listing.js';
import type { ReadOptions } from './options.js';

/** Raise it when the same file would now give other rows. */
const READER_VERSION = 1;

export const fileId = (file: ListedFile): string => fingerprintOf(file.location).slice(0, 16);

/** Cheap to take, and different after any change. Undefined for what is no regular file. */
export async function signatureOf(file: ListedFile, options: ReadOptions): Promise<string | undefined> {
  const info = await stat(file.location).catch(() => undefined);
  return info?.isFile() ? fingerprintOf(info.size, info.mtimeMs, info.ctimeMs, options, READER_VERSION) : undefined;
}

export const unchanged = ({ rows, notes }: SourceFileRecord): StepOutcome => ({
  state: 'unchanged',
  rows,
  note: notes.join('\n') || undefined,
});

async function contentHash(path: string, signal: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20, signal })) hash.update(chunk);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') throw error;
    throw new InputError('Permission denied. Give this user the right to read it.');
  }
  return hash.digest('hex');
}

const findRecord = async (db: Database, id: string): Promise<SourceFileRecord | undefined> =>
  (await findSourceFiles(db, [id])).get(id);

export async function ingestFile(attempt: Attempt, file: ListedFile, options: ReadOptions): Promise<StepOutcome> {
  const { db, signal } = attempt;
  const { location, name } = file;
  const stray = (reason: string): StepOutcome => {
    if (file.required) throw new InputError(reason);
    return { state: 'skipped', rows: 0, note: `Skipped ${name}: ${reason}` };
  };
  const signature = await signatureOf(file, options);
  if (!signature) return stray('It is gone, or is no regular file.');
  const id = fileId(file);
  const fingerprint = fingerprintOf(await contentHash(location, signal), options, READER_VERSION);
  const known = await findRecord(db, id);
  if (known?.fingerprint === fingerprint) {
    await saveSignature(db, id, signature);
    return unchanged(known);
  }

  return inScratchFolder(attempt, async (folder) => {
    const ingestedAt = new Date();
    const request = { path: location, name, options, ingestedAt: ingestedAt.toISOString() };
    const converted = await attempt.compute('convertFile', request, folder, signal);
    if ('notAis' in converted) return stray(converted.notAis);

    const { lines, rejectReasons, notes } = converted;
    const raw = await uploadDays(attempt, converted, id, fingerprintOf(fingerprint, name));
    const rows = raw.reduce((sum, { counts }) => sum + counts.rows, 0);
    const rejects: Partition[] = [];
    if (lines > rows) {
      const files = { rejects: [await upload(attempt, outputPath(folder, 'rejects'), newFileName('rejects', '', id))] };
      rejects.push({ stage: 'rejects', key: id, month: '', fingerprint, files, counts: { rows: lines - rows } });
    }

    return exclusively(db, `raw/${id}`, async (transaction) => {
      if ((await signatureOf(file, options)) !== signature) throw new Error(`${name} changed while it was being read.`);
      const old = await findRecord(transaction, id);
      if (old?.fingerprint === fingerprint) return unchanged(old);
      if (old && old.ingestedAt > ingestedAt) return unchanged(old);
      await replacePartitions(transaction, 'raw', old?.days.map((day) => `${day}/${id}`) ?? [], raw);
      await replacePartitions(transaction, 'rejects', [id], rejects);
      const days = raw.map(({ key }) => key.slice(0, 10));
      const counts = { lines, rows, rejected: lines - rows, rejectReasons };
      await saveSourceFile(transaction, {
        id,
        location,
        name,
        signature,
        fingerprint,
        ...counts,
        days,
        notes,
        ingestedAt,
      });
      return { state: 'built', rows, note: notes.join('\n') || undefined };
    });
  });
}

async function uploadDays(
  attempt: Attempt,
  { parts }: Converted,
  id: string,
  fingerprint: string,
): Promise<Partition[]> {
  const days = new Map<string, Partition>();
  for (const { day, path, rows } of parts) {
    const month = monthOf(day);
    const partition = days.get(day) ?? {
      stage: 'raw',
      key: `${day}/${id}`,
      month,
      fingerprint,
      files: {},
      counts: { rows: 0 },
    };
    partition.files.raw = [...(partition.files.raw ?? []), await upload(attempt, path, newFileName('raw', month, day))];
    partition.counts.rows += rows;
    days.set(day, partition);
  }
  return [...days.values()];
}
