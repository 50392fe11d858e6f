/** A `fetch` that obeys HTTPS_PROXY, HTTP_PROXY and NO_PROXY, which Node's own ignores. */

import type { Dispatcher, RequestInit, Response } from 'undici';
import { proxyFor } from './proxy-choice.js';

export type { Response };

let dispatcher: Dispatcher | undefined;

export async function fetchViaProxy(url: string | URL, init: RequestInit): Promise<Response> {
  const undici = await import('undici');
  dispatcher ??= routingDispatcher(undici);
  return undici.fetch(url, { ...init, dispatcher });
}

/** It chooses for each request, since a redirect may lead to a host that is reached another way. */
function routingDispatcher({ Agent, ProxyAgent }: typeof import('undici')): Dispatcher {
  const agents = new Map<string, Dispatcher>();
  return new Agent().compose((direct) => (request, handler) => {
    const uri = proxyFor(new URL(String(request.origin)));
    if (uri === undefined) return direct(request, handler);
    // Proxies seldom allow a tunnel to port 80.
    const agent = agents.get(uri) ?? new ProxyAgent({ uri, proxyTunnel: false });
    agents.set(uri, agent);
    return agent.dispatch(request, handler);
  });
}
