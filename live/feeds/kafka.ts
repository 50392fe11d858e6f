import kafkajs from 'kafkajs';
import { InputError, messageOf } from '../../ais/errors.js';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { pause } from '../back-off.js';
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

export const kafkaFor = ({ broker, tls }: Topic, login: KafkaLogin): kafkajs.Kafka =>
  new kafkajs.Kafka({
    brokers: [broker],
    clientId: 'wakeline',
    ssl: tls,
    sasl: login as kafkajs.SASLOptions | undefined,
    logLevel: kafkajs.logLevel.NOTHING,
    retry: { retries: 3 },
  });

/** Until it is stopped or breaks down. An offset is committed only after its reports are durable. */
export async function followKafka(
  source: Topic,
  login: KafkaLogin,
  intake: Intake,
  stop: AbortSignal,
  onData: () => void,
): Promise<void> {
  const consumer = kafkaFor(source, login).consumer({
    groupId: source.group,
    sessionTimeout: SESSION_MS,
    maxWaitTimeInMs: 250,
    allowAutoTopicCreation: false,
    retry: { retries: 3, restartOnFailure: async () => false },
  });
  const ended = new AbortController();
  consumer.on(consumer.events.CRASH, ({ payload }) => ended.abort(payload.error));
  // Sentences in several parts are put together within a partition.
  const decoders = new Map<number, FeedDecoder>();
  try {
    await consumer.connect();
    await consumer.subscribe({ topic: source.topic, fromBeginning: true });
    await consumer.run({
      async eachBatch({ batch: { partition, messages } }) {
        const decoder = decoders.get(partition) ?? new FeedDecoder(intake);
        decoders.set(partition, decoder);
        // The message's own time, so that one that is read twice gives the same report twice.
        for (const { value, timestamp } of messages)
          decoder.pushMessage(String(value ?? ''), (Number(timestamp) > 0 ? Number(timestamp) : Date.now()) / 1000);
        await intake.flush();
        onData();
      },
    });
    intake.say(`Connected to ${intake.name}.`);
    while (!stop.aborted && !ended.signal.aborted) await pause(200, stop);
    ended.signal.throwIfAborted();
  } catch (error) {
    if (/compression not implemented/i.test(messageOf(error)))
      throw new InputError(
        `${messageOf(error)}. Wakeline reads topics that are uncompressed or in gzip: set the topic's compression.type.`,
      );
    throw error;
  } finally {
    await consumer.disconnect().catch(() => {});
  }
}
