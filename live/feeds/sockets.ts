/** Feeds of lines over TCP and UDP. Neither can be asked to send again, so what is not yet stored at a crash is gone. */

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { connect, isIPv6 } from 'node:net';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { MAX_LINE_BYTES } from '../../sources/limits.js';
import { InputError, messageOf } from '../../util/errors.js';
import { pause } from '../back-off.js';
import type { Intake } from './intake.js';

export interface Endpoint {
  host: string;
  port: number;
}

/** A connection that brings nothing for this long is taken for dead. */
export const IDLE_MS = 300_000;
const UDP_BUFFER_BYTES = 16 * 1024 * 1024;

/** Follows one connection until it ends. While the intake is full, the connection is not read, which makes the sender wait. */
export async function followTcp({ host, port }: Endpoint, intake: Intake, stop: AbortSignal): Promise<void> {
  const socket = connect({ host, port, keepAlive: true, timeout: IDLE_MS }).setEncoding('utf8');
  // Not through the option `signal`, which leaves a listener behind for each connection.
  const hangUp = (): void => void socket.destroy();
  stop.addEventListener('abort', hangUp);
  socket.on('timeout', () => socket.destroy(new Error('it has gone silent')));
  socket.once('connect', () => intake.say(`Connected to ${intake.name}.`));
  const decoder = new FeedDecoder(intake);
  let rest = '';
  try {
    for await (const chunk of socket) {
      const lines = (rest + chunk).split(/[\r\n]+/);
      rest = (lines.pop() as string).slice(0, MAX_LINE_BYTES + 1);
      const now = Date.now() / 1000;
      for (const line of lines) decoder.push(line, now);
      if (intake.isFull) await intake.flush();
    }
  } finally {
    stop.removeEventListener('abort', hangUp);
    // A line that was cut short fails its checksum, or is no JSON.
    decoder.push(rest, Date.now() / 1000);
    decoder.end();
  }
}

/** Datagrams that the system dropped at this port because they were not read in time. Only Linux tells. */
async function systemDrops(port: number): Promise<number> {
  const tables = await Promise.all(
    ['udp', 'udp6'].map((name) => readFile(`/proc/net/${name}`, 'utf8').catch(() => '')),
  );
  const suffix = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  const rows = tables.flatMap((table) => table.split('\n').map((row) => row.trim().split(/\s+/)));
  return rows.filter((row) => row[1]?.endsWith(suffix)).reduce((sum, row) => sum + Number(row.at(-1)), 0);
}

export async function followUdp({ host, port }: Endpoint, intake: Intake, stop: AbortSignal): Promise<void> {
  const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', recvBufferSize: UDP_BUFFER_BYTES });
  const decoder = new FeedDecoder(intake);
  socket.on('message', (datagram) => {
    if (intake.isFull) intake.lose(1);
    else decoder.pushMessage(datagram.toString(), Date.now() / 1000);
  });
  await once(socket.bind(port, host), 'listening').catch((error: unknown) => {
    throw new InputError(
      `Cannot listen on ${intake.name} (${messageOf(error)}). The host must be an address of this machine, or 0.0.0.0.`,
    );
  });
  intake.say(`Listening on ${intake.name}.`);
  let counted = await systemDrops(port);
  while (!stop.aborted) {
    await pause(1000, stop);
    const drops = await systemDrops(port);
    if (drops > counted) intake.lose(drops - counted);
    counted = drops;
  }
  socket.close();
  decoder.end();
}
