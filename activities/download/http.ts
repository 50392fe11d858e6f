/** HTTP requests to a provider. They wait when the server asks them to, and give up on a connection that goes silent. */
import { setTimeout as sleep } from 'node:timers/promises';
import { packageVersion } from '../../reference/package-files.js';
import { Deadline } from '../../util/deadline.js';
import { causeText, InputError } from '../../util/errors.js';
import { fetchViaProxy, type Response } from './proxy.js';
import { secondsAsked } from './retry-after.js';

/** A connection that is silent for this long is dead. */
const SILENCE_MS = 60_000;
const RANGE_NOT_SATISFIABLE = 416;
const MAX_THROTTLED = 8;
const MAX_WAIT_SECONDS = 3600;

/** An address without its query, which may hold a token. */
export const withoutQuery = (url: string): string => url.replace(/\?.*/, '');

/**
 * Waits and tries again after a 429 or 503. Undefined if the file is not there. `silence` is the connection's time-out:
 * the caller extends it with each chunk of the body, and ends it after the last.
 */
export async function request(
  url: string,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<{ response: Response; silence: Deadline } | undefined> {
  for (let tries = 0; ; tries++) {
    const silence = new Deadline(SILENCE_MS, signal);
    const response = await fetchViaProxy(url, {
      // Lengths and ranges must count the file's own bytes.
      headers: { 'user-agent': `wakeline/${packageVersion()}`, 'accept-encoding': 'identity', ...headers },
      signal: silence.signal,
    }).catch((error: Error) => {
      silence.end();
      const message = `Cannot reach ${withoutQuery(url)}: ${causeText(error)}`;
      throw error.cause instanceof InputError ? new InputError(message) : new Error(message);
    });
    const { status } = response;
    // A partial download that is already whole, or longer than the file, gets this answer. The caller tells which.
    if (response.ok || status === RANGE_NOT_SATISFIABLE) return { response, silence };
    await response.body?.cancel().catch(() => {});
    silence.end();
    if (status === 404 || status === 410) return undefined;

    const answer = `${withoutQuery(url)} answers ${status}`;
    if (status !== 429 && status !== 503) {
      // An InputError is not retried.
      const isPermanent = status < 500 && status !== 408;
      throw isPermanent ? new InputError(`${answer}. Check the address and any proxy.`) : new Error(answer);
    }
    const seconds = secondsAsked(response.headers.get('retry-after')) ?? 2 ** tries;
    if (seconds > MAX_WAIT_SECONDS)
      throw new InputError(`${answer}, and asks for a wait of ${Math.round(seconds)} s. Run it again after that.`);
    await sleep(seconds * 1000, undefined, { signal });
    if (tries === MAX_THROTTLED) throw new Error(`${answer}, again and again`);
  }
}

/** The whole file's size, where the answer tells it. */
export function sizeOf(response: Response): number | undefined {
  const size =
    response.status === 206
      ? response.headers.get('content-range')?.split('/')[1]
      : response.headers.get('content-length');
  return /^\d+$/.test(size ?? '') ? Number(size) : undefined;
}

/** Tries the addresses in turn until one gives a result. An error is thrown only if none does; one that a retry may fix is preferred. */
export async function firstOf<Result>(
  urls: string[],
  attempt: (url: string) => Promise<Result | undefined>,
): Promise<Result | undefined> {
  const faults: unknown[] = [];
  for (const url of urls) {
    try {
      const result = await attempt(url);
      if (result !== undefined) return result;
    } catch (error) {
      faults.push(error);
    }
  }
  if (faults.length > 0) throw faults.find((fault) => !(fault instanceof InputError)) ?? faults[0];
  return undefined;
}

/** Finds a file without fetching it. Asks for one byte, since not every server answers HEAD. */
export function probe(urls: string[], signal: AbortSignal): Promise<{ url: string; bytes?: number } | undefined> {
  return firstOf(urls, async (url) => {
    const answer = await request(url, { range: 'bytes=0-0' }, signal);
    if (!answer) return undefined;
    const { response, silence } = answer;
    await response.body?.cancel().catch(() => {});
    silence.end();
    if (!response.ok || response.headers.get('content-type')?.includes('html')) return undefined;
    return { url, bytes: sizeOf(response) };
  });
}
