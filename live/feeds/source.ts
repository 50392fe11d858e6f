/** The kinds of feed that `wakeline live` can follow: parses a feed's address, and follows it with the right client. */

import { realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { ReadOptions } from '../../sources/options.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { setFollowed } from '../../store/postgres/feed.js';
import { InputError } from '../../util/errors.js';
import type { Host } from '../host.js';
import { followFolder } from './folder.js';
import { Intake } from './intake.js';
import type { Topic } from './kafka.js';
import type { Broker } from './mqtt.js';
import { keepConnected, OWN_SERVER, PROVIDER } from './reconnecting.js';
import { type Endpoint, followTcp, followUdp } from './sockets.js';
import type { Subscription } from './web-socket.js';

export type FeedSource = { name: string } & (
  | ({ kind: 'tcp' | 'udp' } & Endpoint)
  | ({ kind: 'kafka' } & Topic)
  | ({ kind: 'mqtt' } & Broker)
  | ({ kind: 'web-socket' } & Subscription)
  | { kind: 'folder'; folder: string }
);

export const FORMS = 'tcp://HOST:PORT, udp://HOST:PORT, wss://HOST/PATH, mqtt://HOST/TOPIC or kafka://HOST:PORT/TOPIC';

/** Digitraffic also publishes much that is not about vessels. */
const allTopics = ({ hostname }: URL): string => (hostname.endsWith('.digitraffic.fi') ? 'vessels-v2/#' : '#');

function brokerAt(url: string, topics: string[]): FeedSource {
  return { kind: 'mqtt', name: `${url.replace(/\?.*/, '')}/${topics.join()}`, url, topics };
}

/** A WebSocket speaks MQTT if it is given topics, or its path says so. */
export function withSubscription(source: FeedSource, message?: string, topics?: string[]): FeedSource {
  if (topics && (source.kind === 'mqtt' || source.kind === 'web-socket') && !message)
    return brokerAt(source.url, topics);
  if (topics)
    throw new InputError(
      '--topic is for MQTT, at mqtt://, mqtts://, ws:// or wss://, and does not go with --subscribe.',
    );
  if (source.kind !== 'web-socket' && message)
    throw new InputError('--subscribe is for a WebSocket, at ws:// or wss://.');
  if (source.kind !== 'web-socket') return source;
  const url = new URL(source.url);
  return !message && url.pathname.endsWith('/mqtt') ? brokerAt(source.url, [allTopics(url)]) : { ...source, message };
}

export function parseFeedSource(text: string): FeedSource {
  if (!/^\w+:\/\//.test(text)) {
    if (!statSync(text, { throwIfNoEntry: false })?.isDirectory())
      throw new InputError(`There is no such folder. A feed is a folder, ${FORMS}.`);
    const folder = realpathSync(text);
    return { kind: 'folder', name: `folder:${basename(folder)}-${fingerprintOf(folder).slice(0, 6)}`, folder };
  }
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const kind = url?.protocol.slice(0, -1);
  if (url?.username)
    throw new InputError(
      'A login does not belong in the address. Set WAKELINE_KAFKA_USERNAME and WAKELINE_KAFKA_PASSWORD, or the same with MQTT.',
    );
  if (url?.hostname && url.port && (kind === 'tcp' || kind === 'udp'))
    return { kind, name: `${kind}://${url.host}`, host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  // A query may hold a key, and is no part of the name.
  if (url?.hostname && (kind === 'ws' || kind === 'wss'))
    return { kind: 'web-socket', name: `${kind}://${url.host}${url.pathname}`, url: text };
  if (url?.hostname && (kind === 'mqtt' || kind === 'mqtts')) {
    // Taken from the text, since a URL would read the wildcard # as the start of a fragment.
    const path = text.split('/').slice(3).join('/').replaceAll('%23', '#');
    return brokerAt(`${kind}://${url.host}`, [path || allTopics(url)]);
  }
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

/** Runs until it is stopped, and reconnects as needed. When it returns, everything that was received is stored. */
export async function followFeed(
  host: Host,
  source: FeedSource,
  options: ReadOptions,
  stop: AbortSignal,
  say: (message: string) => void,
): Promise<void> {
  const { db, installationId } = await host.store();
  const intake = new Intake(db, source.name, say);
  const followOnce = async (): Promise<void> => {
    // The clients of MQTT, WebSocket and Kafka are loaded only when they are needed.
    switch (source.kind) {
      case 'folder':
        return followFolder(host, source.folder, options, intake, stop);
      case 'tcp':
        return followTcp(source, intake, stop);
      case 'udp':
        return followUdp(source, intake, stop);
      case 'mqtt': {
        const { followMqtt } = await import('./mqtt.js');
        return followMqtt(source, host.config.mqttLogin, intake, stop);
      }
      case 'web-socket': {
        const { followWebSocket } = await import('./web-socket.js');
        return followWebSocket(source, intake, stop);
      }
      case 'kafka': {
        const { followKafka } = await import('./kafka.js');
        const topic = { ...source, group: source.group || `wakeline-${installationId}` };
        return followKafka(topic, host.config.kafkaLogin, intake, stop);
      }
    }
  };
  const isWebSocket = 'url' in source && /^wss?:/i.test(source.url);

  await setFollowed(db, source.name, true);
  try {
    await keepConnected(followOnce, isWebSocket ? PROVIDER : OWN_SERVER, intake, stop);
  } finally {
    await intake.flush();
  }
  await setFollowed(db, source.name, false);
}
