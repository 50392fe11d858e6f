/** Who may call: on loopback anyone but a foreign web page, and elsewhere only the holder of a key. */

import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LOCAL_USER } from '../ais/names.js';
import { type ApiKey, hashOfKey, listKeys } from '../store/postgres/api-keys.js';
import type { Database } from '../store/postgres/database.js';
import { sendProblem } from './problems.js';
import { sharedReads } from './shared-reads.js';

export interface Access {
  requireKeys: boolean;
  /** For each key, or without one for each address. */
  requestsAMinute: number;
}

const LOCAL_HOST = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])(:\d+)?$/i;
const OPEN_ROUTES = ['/healthz', '/readyz'];
/** They take a body, but change nothing. */
const READING_POSTS = ['/v1/predictions/travel-time', '/v1/predictions/arrival', '/v1/anomalies/score'];

const holders = new WeakMap<FastifyRequest, ApiKey>();

/** The name of its key. */
export const callerOf = (request: FastifyRequest): string => holders.get(request)?.name ?? LOCAL_USER;

/** A bearer token; or, for browsers and GIS tools, the password of basic authentication. */
function keyIn({ headers: { authorization = '' } }: FastifyRequest): string {
  const [, scheme = '', value = ''] = /^(\S+) +(\S+)$/.exec(authorization) ?? [];
  return scheme.toLowerCase() === 'basic'
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
}

/** Any page can make a browser call this server, directly or through a name that it rebinds here. The first shows in Origin, the second in Host. */
function foreignness({ headers: { host = '', origin } }: FastifyRequest, requireKeys: boolean): string | undefined {
  if (!requireKeys && !LOCAL_HOST.test(host))
    return 'This server answers only as localhost or 127.0.0.1, unless it runs with --require-keys.';
  const isOwn = origin === undefined || origin === `http://${host}` || (requireKeys && origin === `https://${host}`);
  return isOwn ? undefined : 'Pages of other sites may not call this server.';
}

export async function guardAccess(
  app: FastifyInstance,
  db: Database,
  { requireKeys, requestsAMinute }: Access,
): Promise<void> {
  const readKeys = sharedReads(() => listKeys(db));
  await app.register(rateLimit, { global: false });
  const countRequest = app.createRateLimit({
    max: requestsAMinute,
    timeWindow: 60_000,
    keyGenerator: (request) => holders.get(request)?.hash ?? request.ip,
  });

  app.addHook('onRequest', async (request, reply) => {
    const refusal = foreignness(request, requireKeys);
    if (refusal) return sendProblem(reply, 403, refusal);
    const route = request.routeOptions.url ?? '';
    if (OPEN_ROUTES.includes(route)) return undefined;

    const hash = requireKeys && keyIn(request) && hashOfKey(keyIn(request));
    const key = hash ? (await readKeys()).find((known) => known.hash === hash) : undefined;
    if (key) holders.set(request, key);
    const count = await countRequest(request);
    if (!count.isAllowed && count.isExceeded) {
      reply.header('retry-after', count.ttlInSeconds);
      return sendProblem(
        reply,
        429,
        `Over the limit of ${requestsAMinute} requests a minute. Try again in ${count.ttlInSeconds} s.`,
      );
    }
    if (!requireKeys) return undefined;
    if (!key) {
      reply.header('www-authenticate', 'Basic realm="Wakeline"');
      return sendProblem(
        reply,
        401,
        'Send an API key as "Authorization: Bearer KEY", or as the password. "wakeline keys add" makes one.',
      );
    }
    const onlyReads = request.method === 'GET' || request.method === 'HEAD' || READING_POSTS.includes(route);
    return onlyReads || key.role === 'write'
      ? undefined
      : sendProblem(reply, 403, 'This key may only read. Use one with the role "write".');
  });
}
