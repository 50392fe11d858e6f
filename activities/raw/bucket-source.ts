import type { Bucket, StoredObject } from '../../store/lake/bucket.js';
import { MARK_PATTERN } from '../../store/lake-mark.js';
import { InputError } from '../../util/errors.js';

/** `s3://BUCKET/PREFIX` as a source: one object, or all below a prefix. */

export const isBucket = (source: string): boolean => /^s3:\/\/[^/]/.test(source);

async function withBucket<T>(address: string, work: (bucket: Bucket) => Promise<T>): Promise<T> {
  const bucket = new (await import('../../store/lake/bucket.js')).Bucket(address);
  return work(bucket).finally(() => bucket.close());
}

/** Stops after one more than `most`. */
export function listObjects(source: string, most: number): Promise<(StoredObject & { location: string })[]> {
  return withBucket(source, async (bucket) => {
    const found: (StoredObject & { location: string })[] = [];
    for await (const object of bucket.list())
      if (found.push({ ...object, location: bucket.urlOf(object.name) }) > most) break;
    if (found.length === 0) throw new InputError(`There is nothing at ${source}. Check the prefix.`);
    // A lake inside the source holds the same reports again.
    const lakes = found
      .filter(({ name }) => name.includes('/') && MARK_PATTERN.test(name))
      .map(({ name }) => name.replace(MARK_PATTERN, ''));
    return found.length > most ? found : found.filter(({ name }) => !lakes.some((lake) => name.startsWith(lake)));
  });
}

export const fetchObject = (
  location: string,
  path: string,
  etag: string | undefined,
  signal: AbortSignal,
): Promise<void> => withBucket(location, (bucket) => bucket.download('', path, { etag, signal }));
