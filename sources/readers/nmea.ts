/** NMEA logs. A position carries what its vessel last said of itself in the file, as the providers' tables do. */

import { isoTime } from '../../ais/calendar.js';
import { InputError } from '../../ais/errors.js';
import { FIELD_NAMES } from '../../ais/report.js';
import type { Member } from '../containers/members.js';
import { LINE_TOO_LONG, MAX_LINE_BYTES } from '../limits.js';
import { type AisMessage, type Particulars, resolveEta } from '../nmea/messages.js';
import { SENTENCE, SentenceStream } from '../nmea/sentences.js';
import { linesOf, textBlocks } from '../text.js';
import type { Batch, Reader, Reading } from './reader.js';
import { Staging, stagedLine } from './staging.js';

export const nmea: Reader = {
  format: 'NMEA 0183',
  recognises: ({ lines }) => lines.some((line) => SENTENCE.test(line)),
  read,
};

const MOTION = ['lat', 'lon', 'sog', 'cog', 'heading', 'nav_status', 'transceiver'] as const;
const PARTICULARS = FIELD_NAMES.filter((name) => ![...MOTION, 'cargo'].includes(name)) as (keyof Particulars)[];
const HEADER = ['mmsi', 'time', ...MOTION, ...PARTICULARS, 'eta'];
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
    for (const text of block.toString().split('\n'))
      if (/VD[MO],([2-9]|1,1,\d*,\w?,[CH5])/.test(text)) stream.push(++line, text);
  }
  return known;
}

async function* read(member: Member, reading: Reading): AsyncGenerator<Batch, number> {
  const known = await firstParticulars(member);
  const staging = new Staging(reading);
  let rows: string[] = [];
  let [timed, untimed] = [0, 0];
  const stream = new SentenceStream({
    reject: reading.reject,
    passOver: reading.passOver,
    message({ mmsi, motion, particulars }, time, line, text) {
      if (particulars && known.has(mmsi)) known.set(mmsi, { ...known.get(mmsi), ...particulars });
      if (time === undefined) {
        untimed++;
        return reading.reject(line, 'no time', text);
      }
      timed++;
      const own = known.get(mmsi) ?? particulars;
      const eta = own?.eta && resolveEta(own.eta, Date.parse(`${time.slice(0, 10)}T12:00Z`) / 1000);
      const values = [...MOTION.map((name) => motion?.[name]), ...PARTICULARS.map((name) => own?.[name] || undefined)];
      rows.push(stagedLine(line, [mmsi, time, ...values, eta && isoTime(eta), text]));
    },
  });

  const batches = function* (): Generator<Batch> {
    for (const batch of staging.take([...HEADER, 'sentence'], '')) {
      const relation = `(SELECT * REPLACE (c${HEADER.length} AS text) FROM ${batch.relation})`;
      yield { ...batch, header: HEADER, relation, isDecoded: true };
    }
  };
  let line = 0;
  for await (const block of textBlocks(member.bytes(), reading.note)) {
    for (const bytes of linesOf(block)) {
      if (bytes.length > MAX_LINE_BYTES) reading.reject(++line, LINE_TOO_LONG, bytes.toString());
      else stream.push(++line, bytes.toString());
    }
    staging.append(Buffer.from(rows.join('')), rows.length);
    rows = [];
    if (staging.isFull) yield* batches();
  }
  stream.end();
  if (timed === 0 && untimed > 0) {
    throw new InputError(
      'Its sentences have no dates. Record them with a tag block (\\c:SECONDS*hh\\), a $PGHP line before each, or a time at the start or end of each line.',
    );
  }
  yield* batches();
  return line;
}
