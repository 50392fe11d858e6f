/** The Temporal server's own UI and metrics answer under any name, so they listen where no web page can call them. */

import { createHash, randomInt } from 'node:crypto';
import { InputError } from '../../util/errors.js';
import { isFree, LOOPBACK } from './processes.js';

/** Browsers refuse these "bad ports" of the Fetch standard. Those of NFS, SIP and X11 are left to their servers. */
const BLOCKED_PORTS = [6669, 6668, 6666, 6665, 6566, 1719, 1720, 1723, 3659, 4045, 6667, 6697, 10080];

export interface Endpoint {
  host: string;
  port: number;
}

/** Linux answers on all of 127.0.0.0/8, so there homes do not compete for the few ports. */
function ownAddress(homeFolder: string): string {
  const [second, third, fourth] = createHash('sha256').update(homeFolder).digest();
  return `127.${1 + (second % 254)}.${third}.${1 + (fourth % 254)}`;
}

async function firstFree(endpoints: Endpoint[]): Promise<Endpoint | undefined> {
  for (const endpoint of endpoints) if (await isFree(endpoint.port, endpoint.host)) return endpoint;
  return undefined;
}

export async function hiddenUiEndpoint(homeFolder: string, previous?: Endpoint): Promise<Endpoint> {
  const hosts = [ownAddress(homeFolder), LOOPBACK];
  const endpoints = hosts.flatMap((host) => BLOCKED_PORTS.map((port) => ({ host, port })));
  const endpoint = await firstFree(previous ? [previous, ...endpoints] : endpoints);
  if (endpoint) return endpoint;
  throw new InputError(
    `The embedded Temporal needs one of the ports ${BLOCKED_PORTS.join(', ')}, and all are taken. Stop another home, or set TEMPORAL_ADDRESS.`,
  );
}

/** They hold only counts, so if every port is taken, the server may choose any. */
export async function hiddenMetricsPort(ui: Endpoint): Promise<number | undefined> {
  // Homes that start together should not try the same one.
  const first = randomInt(BLOCKED_PORTS.length);
  const ports = [...BLOCKED_PORTS.slice(first), ...BLOCKED_PORTS.slice(0, first)].filter((port) => port !== ui.port);
  return (await firstFree(ports.map((port) => ({ host: LOOPBACK, port }))))?.port;
}
