/** The reports of a POST. Each is checked by itself, so that a bad one costs no other. */

import { z } from 'zod';
import { API_FIELDS, type ApiFields, type FeedReject, type FeedReport } from '../ais/report.js';
import { timeFault } from '../ais/report-time.js';
import { positionReport } from './schemas.js';

const words = z.union([z.string().max(200), z.number()]).nullish();
const measure = z.number().nullish();

/** Fields that it does not know are ignored, so that a sender may add some. */
export const position = positionReport.extend(
  Object.fromEntries(API_FIELDS.map(({ api, isNumber }) => [api, isNumber ? measure : words])) as Record<never, never>,
);
export type PositionInput = z.input<typeof positionReport> & ApiFields;

interface RejectedPosition extends FeedReject {
  index: number;
  /** For the sender. Rejects are counted by `reason`, so that never quotes the report. */
  detail: string;
}

const FIELD_OF = new Map(API_FIELDS.map(({ api, name }) => [api, name]));
/** As the rejects of other feeds call them. */
const WORD_FOR: Record<string, string> = { mmsi: 'MMSI', lat: 'position', lon: 'position' };

export function checkPositions(sent: unknown[]): { reports: FeedReport[]; rejects: RejectedPosition[] } {
  const reports: FeedReport[] = [];
  const rejects: RejectedPosition[] = [];
  for (const [index, item] of sent.entries()) {
    const reject = (reason: string, detail: string): void => {
      rejects.push({ index, reason, detail, text: textOf(item) });
    };
    const { data, error } = position.safeParse(item);
    if (error) {
      const [{ path, message }] = error.issues;
      const field = String(path[0] ?? 'report');
      const isMissing = path.length > 0 && (item as Record<string, unknown>)[field] === undefined;
      reject(`${isMissing ? 'no' : 'unreadable'} ${WORD_FOR[field] ?? field}`, `${field}: ${message}`);
      continue;
    }
    const fault = timeFault(data.time);
    if (fault) reject(fault, "time: It is ahead of the server's clock. Check the sender's clock and time zone.");
    else reports.push(toReport(data));
  }
  return { reports, rejects };
}

function toReport(sent: object): FeedReport {
  const given = Object.entries(sent).filter(([, value]) => value !== null && value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [FIELD_OF.get(name) ?? name, value])) as FeedReport;
}

/** JSON can be parsed deeper than it can be written. */
function textOf(item: unknown): string {
  try {
    return JSON.stringify(item);
  } catch {
    return '(too deeply nested to show)';
  }
}
