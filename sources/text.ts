/** The one place where bytes become text: any encoding and line ends in, UTF-8 lines ending in LF out. */
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError } from '../util/errors.js';
import { MAX_LINE_BYTES, MAX_UNBROKEN_BYTES } from './limits.js';
import { LF, withLineFeeds } from './line-ends.js';

/** By the byte-order mark, or without one by the zero bytes of ASCII characters. */
function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 8);
  if (/^fffe0000/.test(start)) return 'utf-32le';
  if (/^0000feff/.test(start)) return 'utf-32be';
  if (/^(fffe|([0-7].(?<!00)00){4})/.test(start)) return 'utf-16le';
  if (/^(feff|(00(?!00)[0-7].){4})/.test(start)) return 'utf-16be';
  return undefined;
}

async function* narrowed(chunks: AsyncIterable<Buffer> | Buffer[]): AsyncGenerator<Buffer> {
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  let first = true;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    const encoding = first ? wideEncoding(chunk) : undefined;
    if (encoding) decoder = iconv.getDecoder(encoding as iconv.Encoding);
    first = false;
    yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
  }
}

export function* linesOf(block: Buffer): Generator<Buffer> {
  for (let start = 0; start < block.length; ) {
    const end = block.indexOf(LF, start);
    yield block.subarray(start, end);
    start = end + 1;
  }
}

const BYTE_ORDER_MARK = Buffer.from('\ufeff');

/** On bytes read as Latin-1: runs of valid UTF-8 sequences, or else one byte. */
const BEYOND_ASCII = /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+)|[\x80-\xff]/g;

/** Character by character, since concatenated files mix encodings and bring their byte-order marks along. */
export function asUtf8(block: Buffer, note: (text: string) => void): Buffer {
  if (isUtf8(block) && !block.includes(BYTE_ORDER_MARK)) return block;
  const text = block.toString('latin1').replace(BEYOND_ASCII, (bytes, isValid) => {
    if (!isValid) note('bytes that are not UTF-8 were read as Windows-1252');
    return iconv.decode(Buffer.from(bytes, 'latin1'), isValid ? 'utf8' : 'windows-1252');
  });
  return Buffer.from(text.replaceAll('\ufeff', ''));
}

/** One byte for each ASCII character, and lines that end in LF. */
export const narrowText = (chunks: AsyncIterable<Buffer> | Buffer[]): AsyncIterable<Buffer> =>
  withLineFeeds(narrowed(chunks));

/**
 * Blocks of whole lines. A line over the limit may come cut, but still over it, for the reader to reject.
 * A last line without a line end gets one, and is a block of its own, of which `onUnended` is told first.
 */
export async function* textBlocks(
  chunks: AsyncIterable<Buffer> | Buffer[],
  note: (text: string) => void,
  onUnended?: () => void,
): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let unbroken = 0;
  for await (const chunk of narrowText(chunks)) {
    const end = chunk.lastIndexOf(LF) + 1;
    if (end > 0) {
      yield asUtf8(Buffer.concat([rest, chunk.subarray(0, end)]), note);
      rest = Buffer.alloc(0);
      unbroken = 0;
    }
    unbroken += chunk.length - end;
    if (unbroken > MAX_UNBROKEN_BYTES) {
      throw new InputError(
        `A line runs on for over ${MAX_UNBROKEN_BYTES} bytes; the limit for a line is ${MAX_LINE_BYTES}.`,
      );
    }
    rest = Buffer.concat([rest, chunk.subarray(end)]).subarray(0, MAX_LINE_BYTES + 8);
  }
  if (rest.length === 0) return;
  onUnended?.();
  yield asUtf8(Buffer.concat([rest, Buffer.of(LF)]), note);
}
