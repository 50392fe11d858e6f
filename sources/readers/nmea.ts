/** NMEA logs. A position carries what its vessel last said of itself in the file, as the providers' tables do. */

import { InputError } from '../../ais/errors.js';
import type { Member } from '../containers/members.js';
import { LINE_TOO_LONG, MAX_LINE_BYTES } from '../limits.js';
import type { AisMessage, Particulars } from '../nmea/messages.js';
import { SENTENCE, SentenceStream } from '../nmea/sentences.js';
import { textBlocks } from '../text.js';
import { MessageRows } from './message-rows.js';
import type { Batch, Reader, Reading } from './reader.js';

export const nmea: Reader = {
  format: 'NMEA 0183',
  recognises: ({ lines }) => lines.some((line) => SENTENCE.test(line)),
  read,
};

/** More than the world's fleet; it only bounds memory on a noisy log. */
const MAX_VESSELS = 500_000;

/** What each vessel first says of itself, for the positions that come before that. */
async function firstParticulars(member: Member): Promise<Map<number, Particulars>> {
  const known = new Map<number, Particulars>();
  const ignore = (): void => {};
  const message = ({ mmsi, particulars }: AisMessage): void => {
    if (particulars && known.size < MAX_VESSELS) known.set(mmsi, { ...particulars, ...known.get(mmsi) });
  };
  const stream = new SentenceStream({ message, reject: ignore, passOver: ignore });
  let line = 0;
  for await (const block of textBlocks(member.bytes(), ignore)) {
    // Only sentences in several parts, and messages 19 (C) and 24 (H), can hold particulars.
    const [text, telling] = [block.toString(), /VD[MO],([2-9]|1,1,\d*,\w?,[CH5])/g];
    for (let found = telling.exec(text); found; found = telling.exec(text)) {
      telling.lastIndex = text.indexOf('\n', found.index);
      stream.push(++line, text.slice(text.lastIndexOf('\n', found.index) + 1, telling.lastIndex));
    }
  }
  return known;
}

const isNews = (said: Particulars, known: Particulars): boolean =>
  Object.entries(said).some(([name, value]) => String(value) !== String(known[name as keyof Particulars]));

async function* read(member: Member, reading: Reading): AsyncGenerator<Batch, number> {
  const known = await firstParticulars(member);
  const rows = new MessageRows(reading);
  let [timed, untimed] = [0, 0];
  const stream = new SentenceStream({
    reject: reading.reject,
    passOver: reading.passOver,
    message({ mmsi, motion, particulars }, time, line, text) {
      const before = known.get(mmsi);
      // The same object for as long as nothing changes, which is how a repeat is told.
      const own =
        before && particulars && isNews(particulars, before) ? { ...before, ...particulars } : (before ?? particulars);
      if (before && own !== before) known.set(mmsi, own as Particulars);
      if (time === undefined) {
        untimed++;
        return reading.reject(line, 'no time', text);
      }
      timed++;
      rows.add(line, mmsi, time, motion, own, text);
    },
  });

  let line = 0;
  for await (const block of textBlocks(member.bytes(), reading.note)) {
    for (const text of block.toString('utf8', 0, block.length - 1).split('\n')) {
      if (text.length > MAX_LINE_BYTES / 3 && Buffer.byteLength(text) > MAX_LINE_BYTES)
        reading.reject(++line, LINE_TOO_LONG, text);
      else stream.push(++line, text);
    }
    if (rows.endBlock()) yield* rows.batch();
  }
  stream.end();
  if (timed === 0 && untimed > 0) {
    throw new InputError(
      'Its sentences have no dates. Record them with a tag block (\\c:SECONDS*hh\\), a $PGHP line before each, or a time at the start or end of each line.',
    );
  }
  yield* rows.batch();
  return line;
}
