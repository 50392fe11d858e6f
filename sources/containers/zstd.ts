import { spawn, spawnSync } from 'node:child_process';
import { on, once } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { ZSTDDecoder } from 'zstddec/stream';
import { InputError } from '../../util/errors.js';
import { type OnInput, PACKED_CHUNK_BYTES, piecesOf } from './packed-input.js';

/** The most that the WebAssembly build looks back. `zstd --long` asks for up to 2 GB. */
const WINDOW_LOG = 27;
/** A smaller file is unpacked sooner than a thread starts. */
const THREAD_BYTES = 8 * 1024 * 1024;
/** So that the thread has work while a batch is written. */
const CHUNKS_AHEAD = 32;
const DESCRIPTOR = 4;
const WINDOW = 5;
const SINGLE_SEGMENT = 0x20;

/** By a frame's header. One that is a single segment has a window as large as its content. */
function hasLongWindow(head: Buffer): boolean {
  if (head.toString('hex', 0, 4) !== '28b52ffd' || head.length < 9) return false;
  if (!(head[DESCRIPTOR] & SINGLE_SEGMENT)) return head[WINDOW] > (WINDOW_LOG - 10) << 3;
  const sizeBytes = head[DESCRIPTOR] >> 6;
  return sizeBytes === 3 || (sizeBytes === 2 && head.readUInt32LE(WINDOW) > 2 ** WINDOW_LOG);
}

export async function* unzstd(path: string, onInput: OnInput = () => {}): AsyncGenerator<Buffer> {
  const [head = Buffer.alloc(0)] = piecesOf(path, () => {});
  if (!hasLongWindow(head))
    return yield* statSync(path).size > THREAD_BYTES ? byThread(path, onInput) : decode(piecesOf(path, onInput));
  if (spawnSync('zstd', ['--version']).status === 0) return yield* byProgram(path, onInput);

  // Up to the size of the shorter window, nothing can look back further than it.
  const tooLong = new InputError(
    'It was packed with a window of over 128 MB. Install the program zstd, or unpack it first with "zstd -d --long=31".',
  );
  if (head[DESCRIPTOR] & SINGLE_SEGMENT) throw tooLong;
  const shortened = function* (): Generator<Buffer> {
    let isFirst = true;
    for (const piece of piecesOf(path, onInput)) {
      if (isFirst) piece[WINDOW] = (WINDOW_LOG - 10) << 3;
      isFirst = false;
      yield piece;
    }
  };
  let bytes = 0;
  for await (const chunk of decode(shortened())) {
    bytes += chunk.length;
    if (bytes > 2 ** WINDOW_LOG) throw tooLong;
    yield chunk;
  }
}

/** From zstd-thread.ts. The last has no bytes. */
export interface Unpacked {
  chunk: Uint8Array;
  packedBytes: number;
}

async function* byThread(path: string, onInput: OnInput): AsyncGenerator<Buffer> {
  const thread = new Worker(new URL('zstd-thread.js', import.meta.url), { workerData: path });
  let given = 0;
  try {
    thread.postMessage(0);
    for await (const [{ chunk, packedBytes }] of on(thread, 'message') as AsyncIterable<[Unpacked]>) {
      if (chunk.length === 0) return;
      onInput(packedBytes);
      yield Buffer.from(chunk.buffer);
      // Not all at once, since many callers want only the file's head.
      thread.postMessage(0);
      if (++given < CHUNKS_AHEAD) thread.postMessage(0);
    }
  } finally {
    await thread.on('error', () => {}).terminate();
  }
}

async function* byProgram(path: string, onInput: OnInput): AsyncGenerator<Buffer> {
  const child = spawn('zstd', ['-dcq', '--long=31'], { stdio: ['pipe', 'pipe', 'ignore'] });
  const ended = once(child, 'close');
  const input = createReadStream(path, { highWaterMark: PACKED_CHUNK_BYTES });
  input.on('data', (chunk) => onInput(chunk.length)).pipe(child.stdin.on('error', () => {}));
  try {
    yield* child.stdout;
    if ((await ended)[0] !== 0) throw new Error('invalid zstd data');
  } finally {
    input.destroy();
    child.kill();
  }
}

/** Node 20 has no zstd of its own, so this is libzstd as WebAssembly. It blocks, which in a job is fine. */
async function* decode(pieces: Iterable<Buffer>): AsyncGenerator<Buffer> {
  yield* (await zstdDecoder())(pieces);
}

export async function zstdDecoder(): Promise<(pieces: Iterable<Buffer>) => Generator<Buffer>> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return function* (pieces) {
    let isWanted = true;
    let emptyOutputs = 0;
    const input = function* (): Generator<Buffer> {
      for (const piece of pieces) {
        if (!isWanted) return;
        emptyOutputs = 0;
        yield piece;
      }
    };
    const output = decoder.decodeStreaming(input());
    const next = (): Uint8Array | undefined => {
      const { value } = output.next();
      // The wrapper ignores libzstd's errors, and would go on for ever without taking input or giving output.
      if (value?.length === 0 && ++emptyOutputs > PACKED_CHUNK_BYTES) throw new Error('invalid zstd data');
      return value;
    };
    try {
      for (let chunk = next(); chunk; chunk = next()) {
        if (chunk.length > 0) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      }
    } finally {
      // It frees its memory only by running to the end of its input, and then complains that there was too little.
      isWanted = false;
      try {
        while (next());
      } catch {}
    }
  };
}
