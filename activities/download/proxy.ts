/** Node's own `fetch` ignores HTTPS_PROXY, HTTP_PROXY and NO_PROXY. */

import type { Dispatcher, RequestInit, Response } from 'undici';

export type { Response };

let dispatcher: Dispatcher | undefined;

export async function fetchOutside(url: string | URL, init: RequestInit): Promise<Response> {
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  // Proxies seldom allow a tunnel to port 80.
  dispatcher ??= new EnvHttpProxyAgent({ proxyTunnel: false });
  return fetch(url, { ...init, dispatcher });
}

/** Retry-After is a number of seconds or a date. */
export function secondsAsked({ headers }: Response): number | undefined {
  const header = headers.get('retry-after') ?? '';
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}
