/** NMEA logs. A position carries what its vessel last said of itself in the file, as the providers' tables do. */

import { InputError } from '../../ais/errors.js';
import type { Member } from '../containers/members.js';
import { LINE_TOO_LONG, MAX_LINE_BYTES } from '../limits.js';
import { LF } from '../line-ends.js';
import { QuickLines } from '../nmea/fast-path.js';
import { type AisMessage, type Particulars, senderOf } from '../nmea/messages.js';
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

/** Only sentences in several parts, and messages 5, 19 (C) and 24 (H), can hold particulars. Seven characters tell whose message it is. */
const TELLING = /VD[MO],(?:[2-9],1,\d*,\w?,([0-W`-w]{7})|[2-9]|1,1,\d*,\w?,[CH5])/g;

/** What each vessel first says of itself, for the positions that come before that. */
async function firstParticulars(member: Member): Promise<Map<number, Particulars>> {
  const [known, complete] = [new Map<number, Particulars>(), new Set<number>()];
  const ignore = (): void => {};
  const message = ({ type, mmsi, particulars }: AisMessage): void => {
    if (particulars && known.size < MAX_VESSELS) known.set(mmsi, { ...particulars, ...known.get(mmsi) });
    // Message 5 has every particular, so the vessel's later ones can add none.
    if (type === 5 && known.has(mmsi)) complete.add(mmsi);
  };
  const stream = new SentenceStream({ message, reject: ignore, passOver: ignore });
  let line = 0;
  for await (const block of textBlocks(member.bytes(), ignore)) {
    const [text, telling] = [block.toString(), new RegExp(TELLING)];
    for (let found = telling.exec(text); found; found = telling.exec(text)) {
      telling.lastIndex = text.indexOf('\n', found.index);
      line++;
      const isContinued = !found[1] && found[0][4] !== '1' && text[found.index + 6] !== '1';
      if (!stream.isWaiting && (isContinued || (found[1] && complete.has(senderOf(found[1]))))) continue;
      stream.push(line, text.slice(text.lastIndexOf('\n', found.index) + 1, telling.lastIndex));
    }
  }
  return known;
}

function isNews(said: Particulars, known: Particulars): boolean {
  for (const name in said) {
    const [value, old] = [said[name as keyof Particulars], known[name as keyof Particulars]];
    if (Array.isArray(value) ? !Array.isArray(old) || value.some((part, at) => part !== old[at]) : value !== old)
      return true;
  }
  return false;
}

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
        return reading.reject(line, 'no time', text());
      }
      timed++;
      rows.add(line, mmsi, time, motion, own, text);
    },
  });

  const quick = new QuickLines(stream);
  let line = 0;
  for await (const block of textBlocks(member.bytes(), reading.note)) {
    for (let start = 0, next = 0; start < block.length; start = next) {
      line++;
      next = reading.isCareful ? 0 : quick.take(block, start, start + MAX_LINE_BYTES, line);
      if (next > 0) continue;
      next = block.indexOf(LF, start) + 1;
      const text = block.toString('utf8', start, next - 1);
      if (next - 1 - start > MAX_LINE_BYTES) reading.reject(line, LINE_TOO_LONG, text);
      else stream.push(line, text);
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
