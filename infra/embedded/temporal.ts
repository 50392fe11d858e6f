import { join } from 'node:path';
import { fingerprintOf } from '../../store/fingerprint.js';
import type { Config } from '../config.js';
import { ANSWER_MS, type Home } from './home.js';
import { freePort, LOOPBACK, reclaimPort } from './processes.js';
import { findTemporalCli, serverHelp } from './temporal-cli.js';

export interface TemporalAddress {
  address: string;
  uiUrl?: string;
}

const [DEFAULT_PORT, DEFAULT_UI_PORT] = [7233, 8233];
/** Keeps the UI off the internet. Older servers refuse the flag. */
const NO_NEWS = '--ui-disable-news-fetch';

/** Returns the address of the home's own Temporal server, which it starts if need be. */
export async function embeddedTemporal(
  home: Home,
  config: Config,
  say: (message: string) => void,
): Promise<TemporalAddress> {
  const { namespace } = config.temporal;
  // Fetched before the home is locked, as it may take a while.
  const cli = home.addressOf('temporal') ? undefined : await findTemporalCli(config, say);
  return home.serve<TemporalAddress & { owner: string }>({
    name: 'temporal',
    async prepare(retry, previous) {
      const pick = (usual: number, was?: string): Promise<number> =>
        was ? reclaimPort(Number(was.split(':').at(-1))) : freePort(retry ? 0 : usual);
      const [port, uiPort] = [
        await pick(DEFAULT_PORT, previous?.address),
        await pick(DEFAULT_UI_PORT, previous?.uiUrl),
      ];
      // Two homes that start together may both see a port free. A namespace of its own tells whose server got it.
      const owner = `home-${fingerprintOf(home.folder).slice(0, 8)}`;
      const command = cli ?? (await findTemporalCli(config, say));
      const args = [
        ...['server', 'start-dev', '--db-filename', join(home.folder, 'temporal.db'), '--log-level', 'error'],
        ...['--ip', LOOPBACK, '--port', String(port), '--ui-port', String(uiPort)],
        ...((await serverHelp(command)).includes(NO_NEWS) ? [NO_NEWS] : []),
        ...[namespace, owner].flatMap((name) => ['--namespace', name]),
      ];
      return {
        launch: { command, args },
        address: { address: `${LOOPBACK}:${port}`, uiUrl: `http://${LOOPBACK}:${uiPort}`, owner },
      };
    },
    isReady: ({ uiUrl, owner }) =>
      fetch(`${uiUrl}/api/v1/namespaces/${owner}`, { signal: AbortSignal.timeout(ANSWER_MS) })
        .then(async (response) => (await response.text()) !== '' && response.ok)
        .catch(() => false),
  });
}
