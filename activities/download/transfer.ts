/** Fetches one file to disk, going on from where any earlier attempt broke off. */
import { createReadStream } from 'node:fs';
import { open, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { headOf, packingOf } from '../../sources/containers/members.js';
import { zipEntries } from '../../sources/containers/zip.js';
import type { Deadline } from '../../util/deadline.js';
import { InputError, messageOf } from '../../util/errors.js';
import { request, sizeOf, withoutQuery } from './http.js';
import type { Response } from './proxy.js';

/** After so many attempts in a row that got no further, Temporal's slower retries take over. */
const MAX_STALLED_ATTEMPTS = 3;

/** A failure that trying again at once may fix. */
class BrokenTransferError extends Error {}

const bytesIn = async (path: string): Promise<number> => (await stat(path).catch(() => undefined))?.size ?? 0;
/** The file beside a partial download that holds its ETag or Last-Modified. */
const validatorPath = (path: string): string => `${path}.validator`;

export async function discard(path: string): Promise<void> {
  await Promise.all([path, validatorPath(path)].map((file) => rm(file, { force: true })));
}

/** False if the server does not have it. */
export async function transfer(url: string, path: string, signal: AbortSignal): Promise<boolean> {
  let furthest = await bytesIn(path);
  let stalledAttempts = 0;
  while (true) {
    try {
      if (!(await fetchRest(url, path, signal))) return false;
      await requireArchive(url, path);
      return true;
    } catch (error) {
      const held = await bytesIn(path);
      stalledAttempts = held > furthest ? 0 : stalledAttempts + 1;
      furthest = Math.max(furthest, held);
      if (!(error instanceof BrokenTransferError) || signal.aborted) throw error;
      if (stalledAttempts < MAX_STALLED_ATTEMPTS) continue;
      throw error.cause === 'content' ? new InputError(error.message) : error;
    }
  }
}

async function fetchRest(url: string, path: string, signal: AbortSignal): Promise<boolean> {
  const held = await bytesIn(path);
  const validator = await readFile(validatorPath(path), 'utf8').catch(() => '');
  // With If-Range, a file that has changed meanwhile comes whole instead of being spliced onto the old one.
  const resume = { range: `bytes=${held}-`, ...(validator && { 'if-range': validator }) };
  const answer = await request(url, held > 0 ? resume : {}, signal);
  if (answer) await receive(url, path, held, answer).finally(() => answer.silence.end());
  return answer !== undefined;
}

async function receive(
  url: string,
  path: string,
  held: number,
  { response, silence }: { response: Response; silence: Deadline },
): Promise<void> {
  const isPartial = response.status === 206;
  if (response.status === 416 || (isPartial && !response.headers.get('content-range')?.startsWith(`bytes ${held}-`))) {
    await Promise.all([response.body?.cancel(), discard(path)]);
    throw new BrokenTransferError(`${withoutQuery(url)} cannot be resumed`);
  }
  if (!isPartial) {
    // If-Range takes only a strong ETag, which starts with a quote.
    const etag = response.headers.get('etag');
    const validator = etag?.startsWith('"') ? etag : response.headers.get('last-modified');
    await writeFile(validatorPath(path), validator ?? '');
  }

  const file = await open(path, isPartial ? 'a' : 'w');
  try {
    for await (const chunk of response.body ?? []) {
      await file.writeFile(chunk);
      silence.extend();
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) throw error;
    throw new BrokenTransferError(`The download of ${withoutQuery(url)} broke off: ${messageOf(error)}`);
  } finally {
    await file.close();
  }
  const expected = sizeOf(response);
  const received = await bytesIn(path);
  if (expected !== undefined && received !== expected)
    throw new BrokenTransferError(`${withoutQuery(url)} gave ${received} of ${expected} bytes`);
}

/** Refuses an error page, and a zip file that is cut short. Reading the archive later checks the rest. */
async function requireArchive(url: string, path: string): Promise<void> {
  const head = await headOf(createReadStream(path), 512);
  let fault: string | undefined;
  if (head.length === 0) fault = 'nothing';
  else if (/^\W*<[!?a-z]/i.test(head.toString())) fault = 'a web page';
  if (!fault && packingOf(head) === 'zip') {
    const entries = zipEntries(path);
    await entries.next().catch(() => {
      fault = 'a cut archive';
    });
    await entries.return(undefined);
  }
  if (!fault) return;
  await discard(path);
  throw new BrokenTransferError(`${withoutQuery(url)} gives ${fault} instead of data. Run it again later.`, {
    cause: 'content',
  });
}
