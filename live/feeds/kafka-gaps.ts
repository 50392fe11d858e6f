/** A Kafka broker deletes old messages whether or not they were read, and then refuses a consumer group that asks for them. */

import { type Consumer, ListOffsetTimestamps } from '@platformatic/kafka';
import type { Intake } from './intake.js';

const UNKNOWN_EPOCH = -1;

/**
 * Moves each of the consumer's partitions to its earliest message, unless its committed offset is still there, and
 * counts what was missed. A partition without an offset gets one too, so that a later gap can be counted from it.
 */
export async function skipGaps(consumer: Consumer, topic: string, intake: Intake): Promise<void> {
  const partitions = consumer.assignments?.find((assignment) => assignment.topic === topic)?.partitions ?? [];
  if (partitions.length === 0) return;
  const ofTopic = (offsets: Map<string, bigint[]>): bigint[] => offsets.get(topic) ?? [];
  const committed = ofTopic(await consumer.listCommittedOffsets({ topics: [{ topic, partitions }] }));
  const earliest = ofTopic(await consumer.listOffsets({ topics: [topic], timestamp: ListOffsetTimestamps.EARLIEST }));
  const latest = ofTopic(await consumer.listOffsets({ topics: [topic], timestamp: ListOffsetTimestamps.LATEST }));

  for (const partition of partitions) {
    const offset = committed[partition];
    if (offset >= earliest[partition] && offset <= latest[partition]) continue;
    const place = `Partition ${partition} of ${intake.name}`;
    if (offset > latest[partition]) {
      intake.say(`${place} ends before the committed offset, as a topic does that was made anew. Reading all of it.`);
    } else if (offset >= 0) {
      const missed = Number(earliest[partition] - offset);
      intake.say(`${place} lost ${missed} messages to retention before they were read. Going on from the earliest.`);
      intake.lose(missed);
      await intake.flush();
    }
    await consumer.commit({ offsets: [{ topic, partition, offset: earliest[partition], leaderEpoch: UNKNOWN_EPOCH }] });
  }
}
