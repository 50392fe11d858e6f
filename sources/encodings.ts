/** Bytes become UTF-8. iconv-lite decodes them, and jschardet tells what they are in. */

import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import iconv from 'iconv-lite';
import { InputError } from '../util/errors.js';

/** iconv-lite has these too, but they are no encodings of text. */
const NOT_TEXT = /^(base64|hex|binary)$/;

/** Those in which ASCII takes more than one byte. */
const WIDE_ENCODINGS = ['utf-16', 'utf-16-le', 'utf-16-be', 'utf-32', 'utf-32-le', 'utf-32-be'];
const WIDE_SAMPLE_BYTES = 1024;

const BYTE_ORDER_MARK = Buffer.from('\ufeff');

const isEncoding = (name: string): boolean => iconv.encodingExists(name) && !NOT_TEXT.test(name);

export function checkEncoding(text: string): string {
  const name = text.trim().toLowerCase();
  if (isEncoding(name)) return name;
  throw new InputError(
    `There is no encoding "${text}". Some are utf-8, utf-16le, windows-1250, windows-1251, cp949, shift_jis, gbk and big5.`,
  );
}

/** It is loaded only when needed, since that takes a tenth of a second. */
function detect(bytes: Buffer, detectEncodings?: string[]): string | undefined {
  const jschardet: typeof import('jschardet') = createRequire(import.meta.url)('jschardet');
  return jschardet.detect(bytes, { detectEncodings }).encoding?.toLowerCase();
}

/** `utf-16` or `utf-32`, whose decoders find the byte order themselves. */
function wideEncodingOf(head: Buffer): string | undefined {
  const sample = head.subarray(0, WIDE_SAMPLE_BYTES);
  if (isAscii(sample) && !sample.includes(0)) return undefined;
  const encoding = detect(sample, ['utf-8', 'cp1252', ...WIDE_ENCODINGS]);
  return encoding?.match(/^utf-(16|32)/)?.[0];
}

/** From `encoding`, or else from UTF-16 or UTF-32. Other bytes pass as they are, for `repairUtf8`. */
export async function* decoded(chunks: AsyncIterable<Buffer> | Buffer[], encoding?: string): AsyncGenerator<Buffer> {
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  let isFirst = true;
  for await (const chunk of chunks) {
    if (isFirst) {
      const name = encoding ?? wideEncodingOf(chunk);
      decoder = name ? iconv.getDecoder(name as iconv.Encoding) : undefined;
      isFirst = false;
    }
    yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
  }
  const rest = decoder?.end();
  if (rest) yield Buffer.from(rest);
}

/**
 * What is not UTF-8 is read as Windows-1252, which no detector can tell from its neighbours by a few names.
 * It goes word by word, since joined files mix the two, and bring their byte-order marks along.
 */
export function repairUtf8(block: Buffer, note: (text: string) => void): Buffer {
  if (isUtf8(block) && !block.includes(BYTE_ORDER_MARK)) return block;
  if (!isUtf8(block)) note('bytes that are not UTF-8 were read as Windows-1252; if names look wrong, pass --encoding');
  const text = block.toString('latin1').replace(/(\xef\xbb\xbf)|[\x80-\xff]+/g, (letters, mark) => {
    const bytes = Buffer.from(letters, 'latin1');
    return mark ? '' : iconv.decode(bytes, isUtf8(bytes) ? 'utf8' : 'windows-1252');
  });
  return Buffer.from(text);
}

/** A small file, whole. */
export function decodeText(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  return wide ? iconv.decode(bytes, wide) : repairUtf8(bytes, () => {}).toString();
}

/** A guess, good enough to suggest but not to act on. Undefined for UTF-8, and for what is no text. */
export function guessEncoding(bytes: Buffer): string | undefined {
  const name = detect(bytes);
  return name && isEncoding(name) && !/^(utf|ascii)/.test(name) ? name : undefined;
}
