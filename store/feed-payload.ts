/** A batch as it is stored: JSON Lines in gzip, whose first line names the feed. DuckDB reads many of them end to end. */

import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';
import type { FeedBatch, FeedReject, FeedReport } from '../ais/report.js';
import { roundTo } from '../util/statistics.js';

const MAX_TEXT_CHARACTERS = 2000;
/** Each chunk waits for a turn on the main thread, which may be busy. */
const ZLIB = { level: 1, chunkSize: 1 << 20 };

/** JSON may spell half of a surrogate pair, which DuckDB refuses. */
const wellFormed = (text: string): string => text.slice(0, MAX_TEXT_CHARACTERS).replace(/[\p{Cc}\p{Cs}]/gu, ' ');

function lineOf(row: FeedReport | FeedReject): string {
  const line = JSON.stringify(row);
  const isPlain = line.length < MAX_TEXT_CHARACTERS && !line.includes('\\');
  return isPlain ? line : JSON.stringify(row, (_, value) => (typeof value === 'string' ? wellFormed(value) : value));
}

export function packBatch(feed: string, received: number, { reports, rejects }: FeedBatch): Promise<Buffer> {
  const head = JSON.stringify({ feed, received: roundTo(received, 3) });
  return promisify(gzip)(`${[head, ...reports.map(lineOf), ...rejects.map(lineOf)].join('\n')}\n`, ZLIB);
}

export function unpackReports(payload: Uint8Array): FeedReport[] {
  const text = gunzipSync(payload).toString();
  const rows: (FeedReport | object)[] = JSON.parse(`[${text.trimEnd().replaceAll('\n', ',')}]`);
  return rows.filter((row) => 'mmsi' in row);
}
