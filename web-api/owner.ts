/** Tells the user who runs Wakeline from the machine's other users and from web pages. The API and the Temporal UI both ask here. */

import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { uidOfCaller } from './socket-owner.js';

const LOCAL_HOST = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])(:\d+)?$/i;
const COOKIE_SECONDS = 365 * 86_400;

export const isLocalHost = (host: string): boolean => LOCAL_HOST.test(host);

/** A bearer token; or, for browsers and GIS tools, the password of basic authentication. */
export function keyIn({ authorization = '' }: IncomingHttpHeaders): string {
  const [, scheme = '', value = ''] = /^(\S+) +(\S+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() !== 'basic') return value;
  const nameAndPassword = Buffer.from(value, 'base64').toString();
  return nameAndPassword.replace(/^[^:]*:/, '');
}

/** Any page can make a browser call this server, directly or through a name that it rebinds here. The first shows in Origin, the second in Host. */
export function crossSiteRefusal({ host = '', origin }: IncomingHttpHeaders, requireKeys = false): string | undefined {
  if (!requireKeys && !isLocalHost(host))
    return 'This server answers only as localhost or 127.0.0.1, unless it runs with --require-keys.';
  const isOwn = origin === undefined || origin === `http://${host}` || (requireKeys && origin === `https://${host}`);
  return isOwn ? undefined : 'Pages of other sites may not call this server.';
}

/**
 * The owner's programs may call for somebody else: a proxy, or the embedded Temporal, which any user can have call a URL
 * as a Nexus operation.
 */
const isRelayed = (headers: IncomingHttpHeaders): boolean =>
  Object.keys(headers).some((name) => /^(nexus-|x-forwarded-|forwarded$|x-real-ip$|via$)/.test(name));

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

export class Owner {
  /** Cookies are shared by all ports, so each home's has a name of its own. */
  private readonly cookieName: string;
  private readonly connections = new WeakMap<Socket, Promise<boolean>>();

  constructor(
    private readonly token: string,
    private readonly asksKernel: boolean,
  ) {
    this.cookieName = `wakeline-${digestOf(token).toString('hex').slice(0, 8)}`;
  }

  async hasSent({ headers, socket }: IncomingMessage): Promise<boolean> {
    const cookie = new RegExp(`(?:^|; *)${this.cookieName}=([^;]*)`).exec(headers.cookie ?? '')?.[1];
    if (this.isToken(cookie) || this.isToken(keyIn(headers))) return true;
    return this.asksKernel && !isRelayed(headers) && this.isOwnersSocket(socket);
  }

  /** For a link with the token: the headers of a redirect that keeps it as a cookie, and takes it out of the address. */
  redirectFor({ method, url = '' }: IncomingMessage): Record<string, string> | undefined {
    const link = method === 'GET' && url.includes('token=') ? URL.parse(url, 'http://localhost') : null;
    if (!link || !this.isToken(link.searchParams.get('token'))) return undefined;
    link.searchParams.delete('token');
    return {
      location: link.pathname.replace(/^\/+/, '/') + link.search,
      'set-cookie': `${this.cookieName}=${this.token}; Path=/; Max-Age=${COOKIE_SECONDS}; HttpOnly; SameSite=Strict`,
    };
  }

  private isToken(text?: string | null): boolean {
    return text ? timingSafeEqual(digestOf(text), digestOf(this.token)) : false;
  }

  private isOwnersSocket(socket: Socket): Promise<boolean> {
    const answer =
      this.connections.get(socket) ??
      uidOfCaller(socket).then((uid) => uid !== undefined && uid === process.geteuid?.());
    this.connections.set(socket, answer);
    return answer;
  }
}
