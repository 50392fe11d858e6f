/** What `live` can follow. */

import { realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { causeText, InputError } from '../../ais/errors.js';
import type { ReadOptions } from '../../sources/options.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { setFollowed } from '../../store/postgres/feed.js';
import { BackOff } from '../back-off.js';
import type { Host } from '../host.js';
import { followFolder } from './folder.js';
import { Intake } from './intake.js';
import type { Topic } from './kafka.js';
import { type Endpoint, followTcp, followUdp } from './sockets.js';

export type FeedSource = { name: string } & (
  | ({ kind: 'tcp' | 'udp' } & Endpoint)
  | ({ kind: 'kafka' } & Topic)
  | { kind: 'folder'; folder: string }
);

const FORMS = 'tcp://HOST:PORT, udp://HOST:PORT or kafka://HOST:PORT/TOPIC';

export function parseFeedSource(text: string): FeedSource {
  if (!/^\w+:\/\//.test(text)) {
    if (!statSync(text, { throwIfNoEntry: false })?.isDirectory())
      throw new InputError(`There is no such folder. A feed is a folder, ${FORMS}.`);
    return {
      kind: 'folder',
      name: `folder:${basename(realpathSync(text))}-${fingerprintOf(realpathSync(text)).slice(0, 6)}`,
      folder: realpathSync(text),
    };
  }
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const kind = url?.protocol.slice(0, -1);
  if (url?.username)
    throw new InputError(
      'A login does not belong in the address. For Kafka, set WAKELINE_KAFKA_USERNAME and WAKELINE_KAFKA_PASSWORD.',
    );
  if (url?.hostname && url.port && (kind === 'tcp' || kind === 'udp'))
    return { kind, name: `${kind}://${url.host}`, host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  const topic = url?.pathname.slice(1) ?? '';
  if (!url?.hostname || kind !== 'kafka' || !/^[\w.-]{1,249}$/.test(topic)) throw new InputError(`Write ${FORMS}.`);
  const broker = `${url.hostname}:${url.port || 9092}`;
  return {
    kind,
    name: `kafka://${broker}/${topic}`,
    broker,
    topic,
    group: url.searchParams.get('group') ?? '',
    tls: url.searchParams.get('tls') === 'true',
  };
}

/** Until it is stopped, connecting again whenever that is needed. When it returns, all that came is durable. */
export async function followFeed(
  host: Host,
  source: FeedSource,
  options: ReadOptions,
  stop: AbortSignal,
  say: (message: string) => void,
): Promise<void> {
  const { db, installationId } = await host.store();
  const intake = new Intake(db, source.name, say);
  const backOff = new BackOff();
  const onData = (): void => backOff.reset();
  const followOnce = async (): Promise<void> => {
    if (source.kind === 'folder') return followFolder(host, source.folder, options, intake, stop);
    if (source.kind !== 'kafka') return (source.kind === 'tcp' ? followTcp : followUdp)(source, intake, stop, onData);
    const topic = { ...source, group: source.group || `wakeline-${installationId}` };
    return (await import('./kafka.js')).followKafka(topic, host.config.kafkaLogin, intake, stop, onData);
  };

  await setFollowed(db, source.name, true);
  try {
    for (let told = ''; !stop.aborted; await backOff.wait(stop)) {
      const cause = await followOnce().then(
        () => 'it closed the connection',
        (error: unknown) => (error instanceof InputError && !stop.aborted ? Promise.reject(error) : causeText(error)),
      );
      if (!stop.aborted && cause !== told) say(`Lost ${source.name}: ${cause}. Trying again until it is back.`);
      told = cause;
    }
  } finally {
    await intake.flush();
  }
  await setFollowed(db, source.name, false);
}
