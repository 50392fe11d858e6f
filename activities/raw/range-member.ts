import { createReadStream } from 'node:fs';
import { type Member, plainFile } from '../../sources/containers/members.js';
import { CHUNK_BYTES } from '../../sources/limits.js';
import type { Range } from './ranges.js';

/** A range of a file as if it were a file of its own, with the header on top. */
export const memberOf = (path: string, name: string, { start, end, header }: Range): Member => ({
  ...plainFile(path, name),
  async *bytes() {
    const chunks = createReadStream(path, { start, end: end - 1, highWaterMark: CHUNK_BYTES });
    // In one piece with the rows, by which a header is fitted.
    let before = start > 0 ? Buffer.from(`${header}\n`) : undefined;
    for await (const chunk of chunks) {
      yield before ? Buffer.concat([before, chunk]) : chunk;
      before = undefined;
    }
  },
});
