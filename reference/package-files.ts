import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A file that ships with Wakeline. This module runs from dist/reference/. */
export const packageFile = (path: string): string => join(import.meta.dirname, '../..', path);

export const packageVersion = (): string => JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version;
