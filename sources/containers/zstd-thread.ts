/** Unpacks a zstd file, a chunk for each message that it gets, while the thread that asks for them parses. */

import { on } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { CHUNK_BYTES } from '../limits.js';
import { piecesOf } from './packed-input.js';
import { type Unpacked, zstdDecoder } from './zstd.js';

const port = parentPort as MessagePort;
const asked = on(port, 'message');
let packedBytes = 0;
const pieces = (await zstdDecoder())(piecesOf(workerData, (bytes) => (packedBytes += bytes)));

for await (const _ of asked) {
  const held: Buffer[] = [];
  let bytes = 0;
  while (bytes < CHUNK_BYTES) {
    const { done, value } = pieces.next();
    if (done) break;
    held.push(value);
    bytes += value.length;
  }
  const chunk = new Uint8Array(bytes);
  held.reduce((at, piece) => at + piece.copy(chunk, at), 0);
  port.postMessage({ chunk, packedBytes } satisfies Unpacked, [chunk.buffer]);
  packedBytes = 0;
}
