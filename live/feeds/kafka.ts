/** Follows a Kafka topic as a feed, and sends a replay to one. */

import { type BaseOptions, Consumer, compressionsAlgorithms, GenericError, Producer } from '@platformatic/kafka';
import * as zstd from 'compress-utils/zstd/decompress';
import type { KafkaLogin } from '../host.js';
import type { Intake } from './intake.js';
import { skipGaps } from './kafka-gaps.js';
import { PartitionReader } from './kafka-partition.js';

export interface Topic {
  broker: string;
  topic: string;
  group: string;
  tls: boolean;
}

/** How soon the partitions of a consumer that died are given to the next. */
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
  await zstd.preload();
  Object.assign(compressionsAlgorithms.zstd, { decompressSync: unpackZstd, available: true });
  Object.assign(compressionsAlgorithms.snappy, { decompressSync: unpackSnappy });
}

function unpackZstd(given: Buffer | { buffer: Buffer }): Buffer {
  const stream = zstd.createDecompressStreamSync({ maxOutput: MAX_BATCH_BYTES });
  try {
    return Buffer.concat([stream.write(Buffer.isBuffer(given) ? given : given.buffer), stream.finish()]);
  } finally {
    stream.destroy();
  }
}

const JAVA_SNAPPY = Buffer.from('\x82SNAPPY\0', 'latin1');
const JAVA_SNAPPY_HEADER_BYTES = 16;
const unpackSnappyBlock = compressionsAlgorithms.snappy.decompressSync;

/** The library reads only a bare block. Java's clients and the broker write a header, and then blocks with their lengths. */
function unpackSnappy(given: Buffer | { buffer: Buffer }): Buffer {
  const data = Buffer.isBuffer(given) ? given : given.buffer;
  if (!data.subarray(0, JAVA_SNAPPY.length).equals(JAVA_SNAPPY)) return unpackSnappyBlock(data);
  return joinUnpacked(snappyBlocks(data));
}

function* snappyBlocks(data: Buffer): Generator<Buffer> {
  let at = JAVA_SNAPPY_HEADER_BYTES;
  while (at < data.length) {
    const start = at + 4;
    const end = start + data.readUInt32BE(at);
    yield unpackSnappyBlock(data.subarray(start, end));
    at = end;
  }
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

/** Runs until it is stopped or the connection fails. An offset is committed only after its reports are stored. */
export async function followKafka(source: Topic, login: KafkaLogin, intake: Intake, stop: AbortSignal): Promise<void> {
  await provideDecompression();
  const timing = {
    sessionTimeout: SESSION_MS,
    rebalanceTimeout: SESSION_MS,
    heartbeatInterval: SESSION_MS / 5,
    maxWaitTime: 250,
  };
  const consumer = new Consumer({ ...clientOptions(source, login), ...timing, groupId: source.group });
  const readers = new Map<number, PartitionReader>();
  const commit = async (): Promise<void> => {
    await intake.flush();
    for (const reader of readers.values()) await reader.commit();
  };
  let hangUp = (): void => {};
  try {
    // Only a member of the group may move its offsets, and the stream reads them as soon as it is opened.
    consumer.topics.track(source.topic);
    await consumer.joinGroup({});
    await skipGaps(consumer, source.topic, intake);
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
      let reader = readers.get(message.partition);
      // When the group changes, reading goes back to the committed offset.
      if (!reader || message.offset <= reader.lastOffset) {
        reader = new PartitionReader(intake);
        readers.set(message.partition, reader);
      }
      reader.take(message);
      if (stream.readableLength === 0 || intake.isFull) await commit();
    }
  } catch (error) {
    if (!isOutOfRange(error)) throw error;
    // The next connection counts the gap from here.
    await commit();
    throw new Error('the broker no longer has the next message');
  } finally {
    stop.removeEventListener('abort', hangUp);
    await new Promise((resolve) => consumer.close(true, resolve));
  }
}

const isOutOfRange = (error: unknown): boolean =>
  error instanceof Error &&
  GenericError.isGenericError(error) &&
  (error as GenericError).findBy('apiId', 'OFFSET_OUT_OF_RANGE') !== null;
