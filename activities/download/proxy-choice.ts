/** Chooses the proxy, if any, for a request. Neither undici nor proxy-from-env bypasses it for loopback, or reads address ranges in NO_PROXY. */

import { BlockList, isIP } from 'node:net';
import { InputError } from '../../util/errors.js';

/** Never proxied: a proxy would take these to mean its own machine, and would see what was meant only for this one. */
const THIS_MACHINE = ['localhost', '127.0.0.0/8', '::1', '0.0.0.0', '::'];

/** The proxy's address, or undefined for a request that goes directly. Lower-case names come first, as for curl. */
export function proxyFor(url: URL): string | undefined {
  const { env } = process;
  const isSecure = url.protocol === 'https:';
  const plainProxy = env.http_proxy ?? env.HTTP_PROXY;
  const secureProxy = isSecure ? (env.https_proxy ?? env.HTTPS_PROXY) : undefined;
  const proxy = (secureProxy || plainProxy)?.trim();
  if (!proxy || bypassesProxy(url.hostname, url.port || (isSecure ? '443' : '80'))) return undefined;

  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  // Its value is not shown, as it may hold a password.
  if (!URL.canParse(address))
    throw new InputError(`${secureProxy ? 'HTTPS_PROXY' : 'HTTP_PROXY'} is no address. Write http://HOST:PORT`);
  return address;
}

/** Whether the host is this machine, or is listed in NO_PROXY. Names are not looked up, so a range matches only IP addresses. */
export function bypassesProxy(hostname: string, port: string): boolean {
  const { no_proxy = '', NO_PROXY = '' } = process.env;
  const listed = `${no_proxy},${NO_PROXY}`.split(/[\s,]+/).filter(Boolean);
  const host = bare(hostname);
  return [...THIS_MACHINE, ...listed].some((entry) => {
    // An IPv6 address has a port only behind brackets.
    const [, pattern = entry, onlyPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
    return onlyPort === port && matches(host, bare(pattern));
  });
}

const bare = (host: string): string => host.toLowerCase().replace(/[[\]]|\.$/g, '');

function matches(host: string, pattern: string): boolean {
  if (pattern === '*') return true;
  if (isIP(host)) return isInRange(host, pattern);
  const domain = pattern.replace(/^\*?\./, '');
  return host === domain || host.endsWith(`.${domain}`);
}

/** `range` is an IP address, perhaps with a prefix length. Anything else matches nothing. */
function isInRange(address: string, range: string): boolean {
  const [, network = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  const allBits = isIP(network) === 4 ? 32 : 128;
  const bits = Number(prefix ?? allBits);
  if (!isIP(network) || bits > allBits) return false;
  const list = new BlockList();
  list.addSubnet(network, bits, familyOf(network));
  return list.check(address, familyOf(address));
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 4 ? 'ipv4' : 'ipv6');
