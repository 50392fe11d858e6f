import type { Command } from 'commander';
import type { Listening } from '../infra/api-server.js';
import { linkToken, temporalLink, withToken } from '../infra/embedded/token.js';
import type { Stack } from '../infra/stack.js';
import { wholeNumber } from './options.js';
import { print, printJson, say } from './output.js';

export interface ServeOptions extends Listening {
  json?: boolean;
}

export const withPortOption = (command: Command): Command =>
  command.option('--port <number>', 'port of the API (default: 8340, or a free one)', wholeNumber(0, 65_535));

export const withServeOptions = (command: Command): Command =>
  withPortOption(command)
    .option('--host <address>', 'listen there; beyond loopback, callers need a key (default: 127.0.0.1)')
    .option('--require-keys', 'ask for keys on loopback too, as behind a proxy')
    .option('--json', 'print one line of JSON once ready');

/** Starts the API and prints where things are. */
export async function serveApi(stack: Stack, { json, ...listening }: ServeOptions): Promise<string> {
  const { config, home } = stack;
  const { startApi } = await import('../infra/api-server.js');
  const { apiUrl: api, isKeyless } = await startApi(stack, listening);
  const token = await linkToken(config, home);
  const { uiUrl } = await stack.temporal();
  if (json) {
    printJson({ api, temporalUi: uiUrl ?? null, token });
  } else {
    const apiToken = isKeyless ? token : undefined;
    print(`Dashboard         ${withToken(`${api}/`, apiToken)}`);
    print(`API and its docs  ${withToken(`${api}/docs`, apiToken)}`);
    if (uiUrl) print(`Temporal UI       ${await temporalLink(config, home, uiUrl)}`);
    say('Ctrl-C stops it.');
  }
  return api;
}
