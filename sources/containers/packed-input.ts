import { closeSync, openSync, readSync } from 'node:fs';

/** A decompressor says how many packed bytes it has taken, so that a bomb is told by its first megabytes. */
export type OnInput = (bytes: number) => void;

export const PACKED_CHUNK_BYTES = 16 * 1024;

/** For decompressors that cannot wait for their input. */
export function* piecesOf(path: string, onInput: OnInput): Generator<Buffer> {
  const file = openSync(path, 'r');
  try {
    for (;;) {
      const piece = Buffer.allocUnsafe(PACKED_CHUNK_BYTES);
      const length = readSync(file, piece);
      if (length === 0) return;
      onInput(length);
      yield piece.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

/** In pieces so small that none can expand to much. */
export async function* metered(
  chunks: AsyncIterable<Buffer>,
  onInput: OnInput,
  bytes = PACKED_CHUNK_BYTES,
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += bytes) {
      onInput(Math.min(bytes, chunk.length - at));
      yield chunk.subarray(at, at + bytes);
    }
  }
}
