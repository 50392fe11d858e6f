/** Decodes one partition's messages, and knows up to where they may be committed. */

import type { Message } from '@platformatic/kafka';
import { FeedDecoder, type FeedSink } from '../../sources/feed-decoder.js';

/** The place after a message, from which reading could start again. */
interface Checkpoint {
  /** How many lines the decoder had been given by then. */
  lines: number;
  commit: Message['commit'];
}

export class PartitionReader {
  private readonly decoder: FeedDecoder;
  private readonly checkpoints: Checkpoint[] = [];
  lastOffset = -1n;

  constructor(sink: FeedSink) {
    this.decoder = new FeedDecoder(sink, (firstLine) => this.dropCheckpointsFrom(firstLine));
  }

  take({ value, timestamp, offset, commit }: Message): void {
    // The message's own time, so that one that is read twice gives the same report twice.
    this.decoder.pushMessage(String(value ?? ''), (timestamp > 0 ? Number(timestamp) : Date.now()) / 1000);
    this.checkpoints.push({ lines: this.decoder.lines, commit });
    this.lastOffset = offset;
  }

  /** Commits the latest offset that does not split the sentences of one AIS message. Call it once the reports are stored. */
  async commit(): Promise<void> {
    const { firstWaitingLine } = this.decoder;
    const last = this.checkpoints.findLastIndex(({ lines }) => lines < firstWaitingLine);
    const passed = this.checkpoints.splice(0, last + 1);
    await passed.at(-1)?.commit();
  }

  /** Such checkpoints lie between the first and the last sentence of a message, so reading cannot start at them. */
  private dropCheckpointsFrom(line: number): void {
    this.checkpoints.length = this.checkpoints.findLastIndex(({ lines }) => lines < line) + 1;
  }
}
