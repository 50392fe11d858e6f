/** Plays a recording as a feed: an NMEA log as its own sentences, any other file as a line of JSON for each report. */

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer, isIPv6, type Socket } from 'node:net';
import { isoTime } from '../../ais/calendar.js';
import type { ReadOptions } from '../../sources/options.js';
import { InputError, messageOf } from '../../util/errors.js';
import { pause } from '../back-off.js';
import type { KafkaLogin } from '../host.js';
import { readRecording, readSentences } from './recording.js';
import type { FeedSource } from './source.js';

/** Where a replay sends its lines. */
export interface Outlet {
  send(lines: string[]): Promise<unknown>;
  close(): Promise<unknown>;
}

type TimedLines = AsyncIterable<{ time?: number; line: string }>;

const MAX_LINES_AT_ONCE = 1000;

/** The file is read before this resolves, so a bad one fails before anything is sent. */
export async function openRecording(
  path: string,
  options: ReadOptions,
  scratch: string,
  asJson: boolean,
): Promise<TimedLines> {
  const sentences = asJson ? undefined : await readSentences(path, scratch);
  if (sentences) return sentences;
  const batches = readRecording(path, options, scratch);
  const first = await batches.next();
  return (async function* () {
    for (let next = first; !next.done; next = await batches.next()) {
      for (const { time, eta, ...report } of next.value.reports)
        yield { time, line: JSON.stringify({ time: isoTime(time), ...report, eta: eta && isoTime(eta) }) };
    }
  })();
}

/** Returns how many lines were sent. */
export async function play(lines: TimedLines, outlet: Outlet, speed: number, stop: AbortSignal): Promise<number> {
  const began = Date.now();
  let held: string[] = [];
  let sent: number = 0;
  let origin: number | undefined;
  const send = async (): Promise<void> => {
    if (held.length > 0) await outlet.send(held);
    sent += held.length;
    held = [];
  };
  for await (const { time, line } of lines) {
    origin ??= time;
    const secondsIn = (time ?? 0) - (origin ?? 0);
    const due = began + (1000 * secondsIn) / speed;
    if (due > Date.now() + 5 || held.length >= MAX_LINES_AT_ONCE) {
      await send();
      if (due > Date.now()) await pause(due - Date.now(), stop);
    }
    if (stop.aborted) return sent;
    held.push(line);
  }
  await send();
  return sent;
}

/** Over TCP the replay is the server, as a provider is, and waits for the first client. */
export async function openOutlet(
  target: FeedSource,
  login: KafkaLogin,
  stop: AbortSignal,
  say: (message: string) => void,
): Promise<Outlet> {
  if (target.kind === 'folder') throw new InputError('To feed a folder, copy the file into it.');
  if (target.kind === 'kafka') {
    const { kafkaOutlet } = await import('./kafka.js');
    return kafkaOutlet(target, login);
  }
  if (target.kind === 'mqtt' || target.kind === 'web-socket')
    throw new InputError('A recording can be played to tcp://, udp://, kafka:// or http://.');
  const { host, port } = target;
  if (target.kind === 'udp') {
    const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
    return {
      async send(lines) {
        for (const line of lines) await new Promise((resolve) => socket.send(`${line}\n`, port, host, resolve));
      },
      close: async () => socket.close(),
    };
  }

  const clients = new Set<Socket>();
  const server = createServer((client) => {
    clients.add(client);
    client.resume();
    client.on('error', () => {});
    client.on('close', () => clients.delete(client));
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new InputError(`Cannot listen on ${target.name} (${messageOf(error)}). Choose another with --to.`);
  });
  say(`Waiting for: wakeline live --source tcp://${host}:${(server.address() as AddressInfo).port}`);
  const someoneListens = async (): Promise<void> => {
    while (clients.size === 0 && !stop.aborted) await pause(20, stop);
  };
  await someoneListens();
  const toAll = (act: (client: Socket, done: () => void) => void): Promise<unknown> =>
    Promise.all([...clients].map((client) => new Promise<void>((resolve) => act(client, () => resolve()))));
  return {
    async send(lines) {
      await someoneListens();
      await toAll((client, done) => client.write(`${lines.join('\r\n')}\r\n`, done));
    },
    async close() {
      await toAll((client, done) => client.end(done));
      server.close();
    },
  };
}
