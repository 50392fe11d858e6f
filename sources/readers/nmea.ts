/** NMEA logs. */

import type { Member } from '../containers/members.js';
import { LINE_TOO_LONG, MAX_LINE_BYTES } from '../limits.js';
import { LF } from '../line-ends.js';
import { LogClock } from '../nmea/clock.js';
import { QuickLines } from '../nmea/fast-path.js';
import { type AisMessage, senderOf } from '../nmea/messages.js';
import { ParticularsBook } from '../nmea/particulars.js';
import { RolloverCheck } from '../nmea/rollover.js';
import { hasChecksum, SENTENCE, type SentenceSink, SentenceStream } from '../nmea/sentences.js';
import { textBlocks } from '../text.js';
import { readMessages } from './messages.js';
import type { Reader, Reading } from './reader.js';

export const nmea: Reader = {
  format: 'NMEA 0183',
  recognises: ({ lines }) => lines.some((line) => SENTENCE.test(line)),
  async *read(member, reading) {
    const { particulars, trueTime } = await firstPass(member, reading);
    return yield* readMessages(
      (sink) => sentencesIn(member, reading, sink, trueTime),
      particulars,
      reading,
      WITHOUT_DATES,
    );
  },
};

const WITHOUT_DATES =
  'Its sentences have no dates, nor is there an RMC or ZDA sentence or a base station to tell the time by. ' +
  'Record them with a tag block (\\c:SECONDS*hh\\), a $PGHP line before each, or a time at the start or end of each line.';

/** Only sentences in several parts, and messages 5, 19 (C) and 24 (H), can hold particulars. Seven characters tell whose message it is. */
const TELLING = /VD[MO],(?:[2-9],1,\d*,\w?,([0-W`-w]{7})|[2-9]|1,1,\d*,\w?,([CH5][0-W`-w]*))/g;

const MAX_REMEMBERED = 500_000;

/** Finds what a position needs from later lines: what its vessel first says of itself, and whether the GPS has rolled over. */
async function firstPass(
  member: Member,
  reading: Reading,
): Promise<{ particulars: ParticularsBook; trueTime?: number }> {
  const rollover = new RolloverCheck(reading.latestTime);
  const known = new ParticularsBook();
  const complete = new Set<number>();
  const ignore = (): void => {};
  const message = ({ type, mmsi, particulars }: AisMessage): void => {
    if (particulars) known.foresee(mmsi, particulars);
    // Message 5 has every particular, so the vessel's later ones can add none.
    if (type === 5 && known.isSettled(mmsi)) complete.add(mmsi);
  };
  const stream = new SentenceStream({ message, reject: ignore, passOver: ignore });
  const heard = new Map<string, number>();
  let line = 0;
  for await (const block of textBlocks(member.bytes(), ignore)) {
    const text = block.toString('latin1');
    rollover.read(text);
    const telling = new RegExp(TELLING);
    for (let found = telling.exec(text); found; found = telling.exec(text)) {
      telling.lastIndex = text.indexOf('\n', found.index);
      line++;
      const isContinued = !found[1] && found[0][4] !== '1' && text[found.index + 6] !== '1';
      if (!stream.isWaiting && (isContinued || (found[1] && complete.has(senderOf(found[1]))))) continue;
      // A third copy of a message tells nothing new.
      const copies = found[2] ? (heard.get(found[2]) ?? 0) : 0;
      if (copies >= 2) continue;
      if (found[2] && heard.size < MAX_REMEMBERED) heard.set(Buffer.from(found[2]).toString(), copies + 1);
      stream.push(line, text.slice(text.lastIndexOf('\n', found.index) + 1, telling.lastIndex));
    }
  }
  return { particulars: known, trueTime: rollover.trueTime };
}

async function* sentencesIn(
  member: Member,
  reading: Reading,
  sink: SentenceSink,
  trueTime?: number,
): AsyncGenerator<void, number> {
  const stream = new SentenceStream(sink, new LogClock(hasChecksum, trueTime));
  const quick = new QuickLines(stream);
  let line = 0;
  for await (const block of textBlocks(member.bytes(), reading.note)) {
    for (let start = 0, next = 0; start < block.length; start = next) {
      line++;
      next = reading.skipsFastPath ? 0 : quick.take(block, start, start + MAX_LINE_BYTES, line);
      if (next > 0) continue;
      next = block.indexOf(LF, start) + 1;
      const text = block.toString('utf8', start, next - 1);
      if (next - 1 - start > MAX_LINE_BYTES) reading.reject(line, LINE_TOO_LONG, text);
      else stream.push(line, text);
    }
    yield;
  }
  stream.end();
  if (trueTime && stream.isTimedByClock)
    reading.note(
      'its GPS dates are 1,024 weeks behind its base stations, as an old receiver has them, and were put forward',
    );
  return line;
}
