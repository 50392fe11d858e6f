import { closeSync, openSync, readSync } from 'node:fs';
import { ZSTDDecoder } from 'zstddec/stream';

const INPUT_BYTES = 16 * 1024;

/** Node 20 has no zstd of its own, so this is libzstd as WebAssembly. It blocks, which in a job is fine. */
export async function* unzstd(path: string): AsyncGenerator<Buffer> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  const file = openSync(path, 'r');
  let isWanted = true;
  let emptyOutputs = 0;
  const input = function* (): Generator<Buffer> {
    const buffer = Buffer.allocUnsafe(INPUT_BYTES);
    for (let length = readSync(file, buffer); length > 0 && isWanted; length = readSync(file, buffer)) {
      emptyOutputs = 0;
      yield buffer.subarray(0, length);
    }
  };
  const output = decoder.decodeStreaming(input());
  const next = (): Uint8Array | undefined => {
    const { value } = output.next();
    // The wrapper ignores libzstd's errors, and would go on for ever without taking input or giving output.
    if (value?.length === 0 && ++emptyOutputs > INPUT_BYTES) throw new Error('invalid zstd data');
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
    closeSync(file);
  }
}
