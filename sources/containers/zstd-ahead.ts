/** NOAA publishes zstd, and unpacking a day takes a third as long as parsing it. So another thread unpacks ahead of the parser. */

import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../util/errors.js';
import { asBuffer, type OnInput } from './decompression.js';

/** A smaller file is unpacked before a thread would have started. */
export const MIN_BYTES_FOR_THREAD = 8 * 1024 * 1024;
/** Enough that the thread has work while the parser writes a batch. */
const MAX_CHUNKS_AHEAD = 32;

export interface UnpackedChunk {
  bytes: Uint8Array;
  packedBytes: number;
}

export async function* unzstdAhead(path: string, onInput: OnInput): AsyncGenerator<Buffer> {
  const thread = new Worker(new URL('zstd-thread.js', import.meta.url), { workerData: path });
  const request = (): void => thread.postMessage('more');
  let chunksAhead = 1;
  try {
    request();
    for await (const [chunk] of on(thread, 'message') as AsyncIterable<[UnpackedChunk | null]>) {
      if (!chunk) return;
      onInput(chunk.packedBytes);
      yield asBuffer(chunk.bytes);
      request();
      // The lead grows slowly, since many callers want only the file's start.
      if (chunksAhead < MAX_CHUNKS_AHEAD) {
        chunksAhead++;
        request();
      }
    }
  } catch (error) {
    // An error loses its class between threads.
    const { name, message } = error as Error;
    throw name === InputError.name ? new InputError(message) : error;
  } finally {
    await thread.on('error', () => {}).terminate();
  }
}
