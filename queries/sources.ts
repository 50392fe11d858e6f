/** Named sources: the only ones that an API caller can backfill from. */

import { packageFile } from '../reference/package-files.js';
import type { Database } from '../store/postgres/database.js';
import { addedSources, type NamedSource, saveSource } from '../store/postgres/sources.js';
import { InputError } from '../util/errors.js';

const builtIn = (): NamedSource[] => [
  { name: 'noaa', location: 'noaa' },
  { name: 'dma', location: 'dma' },
  { name: 'sample', location: packageFile('samples/new-york-week') },
];

export const listSources = async (db: Database): Promise<NamedSource[]> => [...builtIn(), ...(await addedSources(db))];

export async function addSource(db: Database, source: NamedSource): Promise<void> {
  if (builtIn().some(({ name }) => name === source.name))
    throw new InputError(`"${source.name}" is a built-in source. Choose another name.`);
  await saveSource(db, source);
}
