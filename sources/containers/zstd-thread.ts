/** The entry point of the thread that zstd-ahead.ts starts. It sends one chunk for each request. */

import { on } from 'node:events';
import { createReadStream } from 'node:fs';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { CHUNK_BYTES } from '../limits.js';
import { DECOMPRESSORS, gathered, slicesOf } from './decompression.js';
import type { UnpackedChunk } from './zstd-ahead.js';

const port = parentPort as MessagePort;
const requests = on(port, 'message');
let packedBytes = 0;

const pieces = DECOMPRESSORS.zstd(createReadStream(workerData, { highWaterMark: CHUNK_BYTES }), (bytes) => {
  packedBytes += bytes;
});
for await (const piece of gathered(pieces)) {
  for (const slice of slicesOf(piece, 2 * CHUNK_BYTES)) {
    await requests.next();
    const bytes = new Uint8Array(slice);
    port.postMessage({ bytes, packedBytes } satisfies UnpackedChunk, [bytes.buffer]);
    packedBytes = 0;
  }
}
port.postMessage(null);
