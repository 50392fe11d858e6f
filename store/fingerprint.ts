import { createHash } from 'node:crypto';

/** Postgres returns JSON keys in its own order, which must not change a fingerprint. */
function withSortedKeys(_key: string, value: unknown): unknown {
  if (value === null || typeof value !== 'object' || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function fingerprintOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts, withSortedKeys)).digest('hex').slice(0, 32);
}
