/** Lists a provider's archives for a month, and downloads one into the lake. */

import { randomBytes } from 'node:crypto';
import { mkdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { DAY, type Day, daysOf, type Month, monthPeriod } from '../../ais/calendar.js';
import type { ReadOptions } from '../../sources/options.js';
import { type Addresses, type Provider, remarkOn, urlsFor } from '../../sources/providers.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { type Archive, findArchive, saveArchive } from '../../store/postgres/archives.js';
import type { Database } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { upload } from '../../store/store.js';
import { InputError } from '../../util/errors.js';
import type { ActivityContext } from '../engine/context.js';
import type { Action } from '../engine/stage.js';
import { archiveAt, type ListedFile } from '../raw/listing.js';
import { findCurrent } from '../raw/readings.js';
import { firstOf, probe } from './http.js';
import { discard, transfer } from './transfer.js';

const archiveOf = (provider: Provider, period: Day | Month): ListedFile =>
  archiveAt(`${provider}:${period}`) as ListedFile;

export const fileNameIn = (url: string): string => new URL(url).pathname.split('/').at(-1) ?? '';

export interface Listing {
  db: Database;
  addresses: Addresses;
  signal: AbortSignal;
}

/** The month's one archive, if the provider has one; else an archive for each day that is over. */
export async function listArchives(
  { db, addresses, signal }: Listing,
  provider: Provider,
  month: Month,
  options: ReadOptions,
): Promise<ListedFile[]> {
  const { start, end } = monthPeriod(month);
  const whole = archiveOf(provider, month);
  const startOfToday = Math.floor(Date.now() / 1000 / DAY) * DAY;
  const days = daysOf({ start, end: Math.min(end, startOfToday) }).map((day) => archiveOf(provider, day));
  const isHeld = async (files: ListedFile[]): Promise<boolean> => {
    for (const file of files) if (await findArchive(db, file.location)) return true;
    return (await findCurrent(db, files, options)).size > 0;
  };
  if (await isHeld([whole])) return [whole];
  if (days.length === 0 || (await findCurrent(db, days, options)).size === days.length) return days;
  if (await probe(urlsFor(addresses[provider], month), signal)) return [whole];
  const remark = remarkOn(provider, month);
  if (remark && !(await probe(urlsFor(addresses[provider], days[0].name), signal))) throw new InputError(remark);
  return days;
}

export async function downloadArchive(
  context: ActivityContext,
  { location, name: period, provider }: ListedFile,
): Promise<StepOutcome> {
  const { db, signal, downloadFolder } = context;
  await mkdir(downloadFolder, { recursive: true });
  // Two runs may want the same archive, and must not write the same partial file at once.
  const retries = { retries: 120, factor: 1, minTimeout: 1000 };
  const release = await lock(join(downloadFolder, `${provider}-${period}`), {
    realpath: false,
    retries,
    onCompromised: () => {},
  });
  try {
    if (await findArchive(db, location)) return { state: 'unchanged' };
    const urls = urlsFor(context.addresses[provider as Provider], period);
    const pathFor = (url: string): string =>
      join(downloadFolder, `${provider}-${period}-${fingerprintOf(url).slice(0, 8)}.part`);
    const url = await firstOf(urls, async (each) => {
      const isThere = await transfer(each, pathFor(each), signal);
      return isThere ? each : undefined;
    });
    if (!url) return { state: 'missing' };

    const { size: bytes } = await stat(pathFor(url));
    const name = fileNameIn(url);
    const lakeName = `archives/${provider}/${randomBytes(3).toString('hex')}-${name.replace(/[^\w.-]/g, '_')}`;
    await upload(context, [[pathFor(url), lakeName]]);
    await saveArchive(db, { location, name, bytes, lakeName });
    await Promise.all(urls.map((each) => discard(pathFor(each))));
    return { state: 'built' };
  } finally {
    await release().catch(() => {});
  }
}

export async function downloadAgain(context: ActivityContext, location: string): Promise<Archive> {
  await downloadArchive(context, archiveAt(location) as ListedFile);
  const archive = await findArchive(context.db, location);
  if (!archive) throw new InputError(`the provider no longer has ${location}.`);
  return archive;
}

export const download: Action = { perform: (context, { input }) => downloadArchive(context, input as ListedFile) };
