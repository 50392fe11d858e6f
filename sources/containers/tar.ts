import { pipeline, Readable, type Writable } from 'node:stream';
import { extract } from 'tar-stream';
import { type Entry, labelOf } from './entry.js';

/** Each entry's bytes can be had once. */
export async function* tarEntries(chunks: AsyncIterable<Buffer>): AsyncGenerator<Entry> {
  const entries = extract();
  pipeline(Readable.from(chunks), entries as unknown as Writable, () => {});
  for await (const entry of entries) {
    const { name, type } = entry.header;
    if (type === 'file' || type === 'contiguous-file')
      yield { name: labelOf(name), bytes: () => entry as AsyncIterable<Buffer> };
    entry.resume();
  }
}
