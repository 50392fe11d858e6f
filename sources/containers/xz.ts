import { createReadStream } from 'node:fs';
import { ReadableStream } from 'node:stream/web';
import xz from 'xz-decompress';
import { messageOf } from '../../util/errors.js';
import { metered, type OnInput } from './packed-input.js';

/** The library unpacks one file at a time, so this must run to its end before it is called again. */
export async function* unxz(path: string, onInput: OnInput): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of new xz.XzReadableStream(ReadableStream.from(metered(createReadStream(path), onInput))))
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  } catch (error) {
    // Its codes for a kind of check, a dictionary size or a filter that it lacks.
    throw /error code [2346]$/.test(messageOf(error)) ? new Error('unsupported compression options of xz') : error;
  }
}
