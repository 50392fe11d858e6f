/** Files that were dropped on the page. Each is a draft until it is loaded; then it stays, since a repair may need it again. */

import { createHash } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pLimit from 'p-limit';
import { inScratchFolder } from '../activities/engine/job.js';
import { InputError, NotFoundError, TooLargeError, unlessMissing } from '../ais/errors.js';
import { loadPorts } from '../reference/ports.js';
import { isInland } from '../reference/shore.js';
import { type Inspection, inspectFile } from '../sources/inspect.js';
import { parseColumnChoices, parseUnitChoices } from '../sources/layout/fields.js';
import { checkTimeFormat, checkTimezone } from '../sources/layout/times.js';
import type { ReadOptions } from '../sources/options.js';
import { Duck } from '../store/lake/duck.js';
import type { Corrections, Upload, Uploads } from '../web-api/services.js';
import type { Home } from './embedded/home.js';

const MAX_DRAFTS = 10;
const ROWS_SHOWN = 8;

function choicesOf(
  given: Record<string, string> = {},
  parse: (text: string) => ReadOptions['units'],
): ReadOptions['units'] {
  // The parser checks the field, and a unit; a header is kept as it is, since it may hold commas and equals signs.
  const choices = Object.entries(given).map(([field, value]) => [
    Object.keys(parse(`${field}=${value.replace(/[,=]/g, ' ')}`) ?? {})[0],
    value,
  ]);
  return choices.length > 0 ? Object.fromEntries(choices) : undefined;
}

const readOptionsOf = ({ columns, units, timeFormat, timezone, ids }: Corrections): ReadOptions => ({
  columns: choicesOf(columns, parseColumnChoices),
  units: choicesOf(units, parseUnitChoices),
  timeFormat: timeFormat && checkTimeFormat(timeFormat),
  timezone: timezone && checkTimezone(timezone),
  ids,
});

export class FolderUploads implements Uploads {
  private readonly loaded: string;
  private readonly drafts: string;
  /** Reading takes memory, and this process also answers everyone else. */
  private readonly inTurn = pLimit(1);

  constructor(
    private readonly home: Home,
    readonly maxBytes: number,
  ) {
    this.loaded = join(home.folder, 'uploads');
    this.drafts = join(this.loaded, 'drafts');
  }

  receive(name: string, body: Readable): Promise<Upload> {
    return inScratchFolder(this.home, async (scratch) => {
      const [hash, folder, { maxBytes }] = [createHash('sha256').update(`${name}/`), join(scratch, 'upload'), this];
      let bytes = 0;
      async function* counted(): AsyncGenerator<Buffer> {
        // Left open on a refusal, so that the sender gets to hear why.
        for await (const chunk of body.iterator({ destroyOnReturn: false })) {
          bytes += chunk.length;
          if (bytes > maxBytes) throw new TooLargeError(maxBytes);
          hash.update(chunk);
          yield chunk;
        }
      }
      await mkdir(folder);
      await pipeline(counted, createWriteStream(join(folder, name), { flush: true }));
      if (bytes === 0) throw new InputError('The file is empty. Choose one with reports in it.');
      const id = hash.digest('hex').slice(0, 24);
      await this.inTurn(async () => {
        await mkdir(this.drafts, { recursive: true });
        const known = this.folderOf(id);
        await (known ? utimes(known, new Date(), new Date()) : rename(folder, join(this.drafts, id)));
        await this.dropOldDrafts();
      });
      return { id, name, bytes };
    });
  }

  inspect(id: string, corrections: Corrections): Promise<Inspection[]> {
    return this.inTurn(async () => {
      const [{ folder, name }, options] = [await this.find(id), readOptionsOf(corrections)];
      return inScratchFolder(this.home, (scratch) =>
        Duck.use((duck) =>
          inspectFile(join(folder, name), name, options, ROWS_SHOWN, {
            duck,
            folder: scratch,
            ports: loadPorts(),
            isInland,
          }),
        ),
      );
    });
  }

  keep(id: string, corrections: Corrections): Promise<{ source: string; read: ReadOptions }> {
    return this.inTurn(async () => {
      const [{ folder, name }, read] = [await this.find(id), readOptionsOf(corrections)];
      await rename(folder, join(this.loaded, id));
      return { source: join(this.loaded, id, name), read };
    });
  }

  private folderOf(id: string): string | undefined {
    return [this.loaded, this.drafts].map((parent) => join(parent, id)).find((folder) => existsSync(folder));
  }

  private async find(id: string): Promise<{ folder: string; name: string }> {
    const folder = this.folderOf(id);
    const [name] = (folder && (await readdir(folder).catch(unlessMissing))) || [];
    if (!folder || !name)
      throw new NotFoundError(
        `There is no upload ${id}. Only the last ${MAX_DRAFTS} that were not loaded are kept: send it again.`,
      );
    return { folder, name };
  }

  private async dropOldDrafts(): Promise<void> {
    const folders = (await readdir(this.drafts)).map((id) => join(this.drafts, id));
    const drafts = await Promise.all(folders.map(async (folder) => ({ folder, time: (await stat(folder)).mtimeMs })));
    for (const { folder } of drafts.sort((a, b) => b.time - a.time).slice(MAX_DRAFTS))
      await rm(folder, { recursive: true });
  }
}
