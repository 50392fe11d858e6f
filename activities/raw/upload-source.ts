/** `upload:NAME` as a source. */

import type { Database } from '../../store/postgres/database.js';
import { findUpload, MAX_UNUSED_UPLOADS, type StoredUpload, uploadLocation } from '../../store/postgres/uploads.js';
import { NotFoundError } from '../../util/errors.js';
import type { RunRequest } from '../run/types.js';
import type { ListedFile } from './listing.js';

export async function requireUpload(db: Database, which: { id: string } | { name: string }): Promise<StoredUpload> {
  const found = await findUpload(db, which);
  if (found) return found;
  throw new NotFoundError(
    `There is no upload ${'id' in which ? which.id : which.name}. Of those that gave no rows, only the last ${MAX_UNUSED_UPLOADS} are kept: send it again.`,
  );
}

/** The version that the run names, or else the newest. */
export async function listUpload(db: Database, name: string, { upload }: RunRequest): Promise<ListedFile> {
  const id = upload?.id ?? (await requireUpload(db, { name })).id;
  return { location: uploadLocation(name), name, month: '', required: true, upload: { ...upload, id } };
}
