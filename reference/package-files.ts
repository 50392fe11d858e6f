import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A file that ships with Wakeline, found from the source tree and from dist/ alike. */
export function packageFile(path: string): string {
  const parent = join(import.meta.dirname, '..');
  return join(parent, existsSync(join(parent, 'package.json')) ? '' : '..', path);
}

export const packageVersion = (): string => JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version;
