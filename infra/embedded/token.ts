/** The home's token, by which its owner is known where the kernel cannot tell. */

import { release } from 'node:os';
import { join } from 'node:path';
import { isLocalHost } from '../../web-api/owner.js';
import { kernelTellsOwners } from '../../web-api/socket-owner.js';
import type { Config } from '../config.js';
import { Home } from './home.js';
import { readPrivateFile, secretAt } from './privacy.js';

export const tokenPath = (home: Home): string => join(home.folder, 'token');

export const tokenOf = (home: Home): Promise<string> => home.locked(async () => secretAt(tokenPath(home)));

export const asksKernel = (config: Config): boolean => !config.requireToken && kernelTellsOwners();

/** The token, if links need it. Under WSL the browser runs on Windows, so Linux does not know whose it is. */
export async function linkToken(config: Config, home: Home): Promise<string | undefined> {
  const isWsl = /microsoft/i.test(release());
  return asksKernel(config) && !isWsl ? undefined : tokenOf(home);
}

export const withToken = (url: string, token?: string): string => (token ? `${url}?token=${token}` : url);

/** A link into the embedded UI, or into the user's own, which must not get the token. */
export async function temporalLink(config: Config, home: Home, url: string): Promise<string> {
  return config.temporal.address ? url : withToken(url, await linkToken(config, home));
}

/** The token, if this URL is the keyless API of a command in the home. No other server may be sent it. */
export function tokenForApi(config: Config, url: string): string | undefined {
  const target = URL.parse(url);
  const home = Home.find(config.home);
  if (!target || !home || !isLocalHost(target.host)) return undefined;
  const hosts = [target.host, target.host.replace('localhost', '127.0.0.1')];
  const isOurs = home
    .visitors()
    .some(({ apiUrl, isKeyless }) => isKeyless && apiUrl && hosts.includes(new URL(apiUrl).host));
  return isOurs ? readPrivateFile(tokenPath(home)) : undefined;
}
