import { type BaseOptions, Consumer, compressionsAlgorithms, type Message, Producer } from '@platformatic/kafka';
import { zstdDecoder } from '../../sources/containers/zstd.js';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import type { KafkaLogin } from '../host.js';
import type { Intake } from './intake.js';

export interface Topic {
  broker: string;
  topic: string;
  group: string;
  tls: boolean;
}

/** How soon the partitions of a follower that died go to the next. */
const SESSION_MS = 10_000;
const MAX_BATCH_BYTES = 256 * 1024 * 1024;

const clientOptions = ({ broker, tls }: Topic, login: KafkaLogin): BaseOptions => ({
  bootstrapBrokers: [broker],
  clientId: 'wakeline',
  ...(tls && { tls: {}, tlsServerName: true }),
  ...(login && { sasl: { ...login, mechanism: login.mechanism.toUpperCase() as 'PLAIN' } }),
});

function joinUnpacked(unpacked: Iterable<Buffer>): Buffer {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for (const chunk of unpacked) {
    bytes += chunk.length;
    if (bytes > MAX_BATCH_BYTES) throw new Error(`a batch unpacks to over ${MAX_BATCH_BYTES} bytes, the limit`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function provideDecompression(): Promise<void> {
  // The library leaves zstd to Node, which has it only from 22.15.
  const decode = await zstdDecoder();
  const decompressSync = (data: Buffer | { buffer: Buffer }): Buffer =>
    joinUnpacked(decode([Buffer.isBuffer(data) ? data : data.buffer]));
  Object.assign(compressionsAlgorithms.zstd, { decompressSync, available: true });
  Object.assign(compressionsAlgorithms.snappy, { decompressSync: unpackSnappy });
}

const JAVA_SNAPPY = Buffer.from('\x82SNAPPY\0', 'latin1');
const JAVA_SNAPPY_HEADER_BYTES = 16;
const unpackSnappyBlock = compressionsAlgorithms.snappy.decompressSync;

/** The library reads only a bare block. Java's clients and the broker write a header, and then blocks with their lengths. */
function unpackSnappy(given: Buffer | { buffer: Buffer }): Buffer {
  const data = Buffer.isBuffer(given) ? given : given.buffer;
  if (!data.subarray(0, JAVA_SNAPPY.length).equals(JAVA_SNAPPY)) return unpackSnappyBlock(data);
  return joinUnpacked(
    (function* () {
      for (let at = JAVA_SNAPPY_HEADER_BYTES; at < data.length; at += 4 + data.readUInt32BE(at))
        yield unpackSnappyBlock(data.subarray(at + 4, at + 4 + data.readUInt32BE(at)));
    })(),
  );
}

/** Sends lines under one key, so that they stay in order. */
export function kafkaOutlet(
  target: Topic,
  login: KafkaLogin,
): { send(lines: string[]): Promise<unknown>; close(): Promise<unknown> } {
  const producer = new Producer({ ...clientOptions(target, login), autocreateTopics: true });
  const messageOf = (line: string) => ({ topic: target.topic, key: Buffer.from('replay'), value: Buffer.from(line) });
  return { send: (lines) => producer.send({ messages: lines.map(messageOf) }), close: () => producer.close() };
}

/** Until it is stopped or breaks down. An offset is committed only after its reports are durable. */
export async function followKafka(
  source: Topic,
  login: KafkaLogin,
  intake: Intake,
  stop: AbortSignal,
  onData: () => void,
): Promise<void> {
  await provideDecompression();
  const timing = {
    sessionTimeout: SESSION_MS,
    rebalanceTimeout: SESSION_MS,
    heartbeatInterval: SESSION_MS / 5,
    maxWaitTime: 250,
  };
  const consumer = new Consumer({ ...clientOptions(source, login), ...timing, groupId: source.group });
  // Sentences in several parts are put together within a partition.
  const decoders = new Map<number, FeedDecoder>();
  const latest = new Map<number, Message>();
  let hangUp = (): void => {};
  try {
    const stream = await consumer.consume({
      topics: [source.topic],
      mode: 'committed',
      fallbackMode: 'earliest',
      autocommit: false,
    });
    hangUp = () => stream.close(() => {});
    consumer.on('error', (error: Error) => stream.destroy(error));
    stop.addEventListener('abort', hangUp);
    if (stop.aborted) return;
    intake.say(`Connected to ${intake.name}.`);
    for await (const message of stream) {
      const { partition, value, timestamp } = message;
      const decoder = decoders.get(partition) ?? new FeedDecoder(intake);
      decoders.set(partition, decoder);
      // The message's own time, so that one that is read twice gives the same report twice.
      decoder.pushMessage(String(value ?? ''), (timestamp > 0 ? Number(timestamp) : Date.now()) / 1000);
      latest.set(partition, message);
      if (stream.readableLength > 0 && !intake.isFull) continue;
      await intake.flush();
      for (const each of latest.values()) await each.commit();
      latest.clear();
      onData();
    }
  } finally {
    stop.removeEventListener('abort', hangUp);
    await new Promise((resolve) => consumer.close(true, resolve));
  }
}
