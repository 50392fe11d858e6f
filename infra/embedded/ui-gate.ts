/** The process that serves the embedded Temporal's UI: only to the home's owner, and with the payloads opened. */

import { once } from 'node:events';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../../util/errors.js';
import { crossSiteRefusal, Owner } from '../../web-api/owner.js';
import { Home } from './home.js';
import { readPrivateFile } from './privacy.js';
import { LOOPBACK } from './processes.js';
import { keyPath, Sealer } from './sealing.js';
import type { GateOptions, ServerAddress } from './temporal.js';
import { tokenPath } from './token.js';
import { openAnswer, sealRequest } from './ui-payloads.js';

const NOT_THE_OWNER =
  'This is for the user who runs Wakeline. If that is you, open the link that "wakeline status" prints.';

const options: GateOptions = JSON.parse(process.argv[2]);
const home = Home.find(options.homeFolder) as Home;
const owner = new Owner(readPrivateFile(tokenPath(home)), options.asksKernel);
const sealer = new Sealer(readPrivateFile(keyPath(home.folder)));

function say(reply: ServerResponse, status: number, message: string): void {
  reply.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(message);
}

async function forward(incoming: IncomingMessage, reply: ServerResponse): Promise<void> {
  const server = home.addressOf<ServerAddress>('temporal');
  if (!server) return say(reply, 503, 'Temporal is not running. "wakeline up" starts it.');
  const sent = await text(incoming);
  const body = sent && sealRequest(sent, sealer);
  // Bodies are rewritten, so they must come unpacked, and their lengths change.
  const headers = without(incoming.headers, 'accept-encoding', 'content-length', 'transfer-encoding', 'authorization');
  const onward = request({ ...server.hiddenUi, method: incoming.method, path: incoming.url, headers });
  // The UI leaves requests open while it waits for a run's next event.
  reply.once('close', () => reply.writableEnded || onward.destroy());
  const [answer] = (await once(onward.end(body), 'response')) as [IncomingMessage];
  onward.on('error', () => {});

  const status = answer.statusCode ?? 502;
  if (!incoming.url?.startsWith('/api/') || !answer.headers['content-type']?.includes('json'))
    return pipeline(answer, reply.writeHead(status, answer.headers));
  const json = await text(answer);
  const opened = json && openAnswer(json, sealer);
  reply.writeHead(status, without(answer.headers, 'content-length', 'transfer-encoding')).end(opened);
}

const without = <Value>(headers: NodeJS.Dict<Value>, ...names: string[]): NodeJS.Dict<Value> =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name)));

async function handle(incoming: IncomingMessage, reply: ServerResponse): Promise<void> {
  const refusal = crossSiteRefusal(incoming.headers);
  if (refusal)
    return say(reply, 403, 'The Temporal UI answers only as localhost or 127.0.0.1, and only its own pages.');
  if (incoming.url === '/healthz') return say(reply, 200, options.name);
  const redirect = owner.redirectFor(incoming);
  if (redirect) return void reply.writeHead(303, redirect).end();
  return (await owner.hasSent(incoming)) ? forward(incoming, reply) : say(reply, 403, NOT_THE_OWNER);
}

createServer((incoming, reply) =>
  handle(incoming, reply).catch((error: unknown) =>
    reply.headersSent ? reply.destroy() : say(reply, 502, `Cannot pass this on to Temporal: ${messageOf(error)}`),
  ),
).listen(options.port, LOOPBACK);
