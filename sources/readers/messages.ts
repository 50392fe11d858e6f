/** Files of AIS messages. A position carries what its vessel last said of itself in the file, as the providers' tables do. */

import { InputError } from '../../util/errors.js';
import type { ParticularsBook } from '../nmea/particulars.js';
import type { SentenceSink } from '../nmea/sentences.js';
import { MessageRows } from './message-rows.js';
import type { Batch, Reading } from './reader.js';

/** `pass` goes through the file, pausing after each block, and returns how many lines it had. */
export async function* readMessages(
  pass: (sink: SentenceSink) => AsyncGenerator<void, number>,
  book: ParticularsBook,
  reading: Reading,
  withoutDates: string,
): AsyncGenerator<Batch, number> {
  const rows = new MessageRows(reading);
  let timed = 0;
  let untimed = 0;
  const blocks = pass({
    reject: reading.reject,
    passOver: reading.passOver,
    message({ mmsi, motion, particulars }, time, line, text) {
      const own = book.hear(mmsi, particulars);
      if (time === undefined) {
        untimed++;
        return reading.reject(line, 'no time', text());
      }
      timed++;
      rows.add(line, mmsi, time, motion, own, text);
    },
  });
  try {
    let next = await blocks.next();
    for (; !next.done; next = await blocks.next()) if (rows.endBlock()) yield* rows.batch();
    if (timed === 0 && untimed > 0) throw new InputError(withoutDates);
    rows.endBlock();
    yield* rows.batch();
    return next.value;
  } finally {
    await blocks.return(0);
  }
}
