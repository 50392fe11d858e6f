/** What a backfill would fetch and read, and the disk that would take. Nothing is downloaded. */
import { stat } from 'node:fs/promises';
import { monthsBetween } from '../../ais/calendar.js';
import { isProvider, urlsFor } from '../../sources/providers.js';
import { findArchive } from '../../store/postgres/archives.js';
import { type ListedFile, listFiles } from '../raw/listing.js';
import { findCurrent } from '../raw/readings.js';
import type { RunRequest } from '../run/types.js';
import { probe } from './http.js';
import { fileNameIn, type Listing, listArchives } from './stage.js';

export interface PlannedFile {
  name: string;
  /** `held` is a file that the lake has already. */
  action: 'download' | 'read' | 'held' | 'missing';
  /** Null where it is unknown or does not matter. */
  bytes: number | null;
}

export interface DryRun {
  files: PlannedFile[];
  downloadBytes: number;
  /** An estimate for all the rows. Selecting a box or a class makes it less. */
  diskBytes: number;
}

const PROBES_AT_ONCE = 4;
/** Four months at a time, of four archives each. */
const ARCHIVES_IN_FLIGHT = 16;

/** The lake takes about 50 bytes a report. A source file takes 25 as zstd or Parquet, 35 as zip or gzip, and 110 as text. */
function lakeBytesPerByte(name: string): number {
  if (/\.(zst|parquet)$/i.test(name)) return 50 / 25;
  if (/\.(zip|gz)$/i.test(name)) return 50 / 35;
  return 50 / 110;
}

export async function planDryRun(listing: Listing, request: RunRequest & { source: string }): Promise<DryRun> {
  const { db, addresses, signal } = listing;
  const { source, read = {} } = request;
  const listed: ListedFile[] = isProvider(source) ? [] : await listFiles(source);
  if (isProvider(source))
    for (const month of monthsBetween(request)) listed.push(...(await listArchives(listing, source, month, read)));
  const current = await findCurrent(db, listed, read);

  const plan = async (file: ListedFile): Promise<PlannedFile> => {
    const held = current.get(file.location);
    if (held) return { name: held.name, action: 'held', bytes: null };
    if (!file.provider)
      return {
        name: file.name,
        action: 'read',
        bytes: file.object?.bytes ?? (await stat(file.location).catch(() => undefined))?.size ?? null,
      };
    const archive = await findArchive(db, file.location);
    if (archive) return { name: archive.name, action: 'read', bytes: archive.bytes };
    const found = await probe(urlsFor(addresses[file.provider], file.name), signal);
    return found
      ? { name: fileNameIn(found.url), action: 'download', bytes: found.bytes ?? null }
      : { name: file.name, action: 'missing', bytes: null };
  };
  const files: PlannedFile[] = [];
  for (let first = 0; first < listed.length; first += PROBES_AT_ONCE) {
    const some = listed.slice(first, first + PROBES_AT_ONCE);
    files.push(...(await Promise.all(some.map(plan))));
  }

  const sum = (sizes: number[]): number => Math.round(sizes.reduce((total, size) => total + size, 0));
  const downloads = files
    .filter(({ action }) => action === 'download')
    .map(({ bytes }) => bytes ?? 0)
    .sort((a, b) => b - a);
  const archiveBytes = sum(request.dropArchives ? downloads.slice(0, ARCHIVES_IN_FLIGHT) : downloads);
  const lakeBytes = sum(files.map(({ name, bytes }) => (bytes ?? 0) * lakeBytesPerByte(name)));
  return { files, downloadBytes: sum(downloads), diskBytes: archiveBytes + lakeBytes };
}
