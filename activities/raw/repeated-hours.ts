/** A local time that comes twice is read as the later of the two. This moves the reports of the earlier one back. */

import { rm } from 'node:fs/promises';
import { DAY, dayOf, dayPeriod, HOUR, MINUTE } from '../../ais/calendar.js';
import { type ClockChange, findFirstRound, type LocalReport } from '../../ais/repeated-hour.js';
import type { Duck } from '../../store/lake/duck.js';
import { literal } from '../../util/sql-text.js';
import { type RawPart, type RawReports, readRawPart, type UnsortedReports, unsorted } from './day-files.js';

/** Reports so far before and after the two rounds show where each vessel came from and went. */
const CONTEXT_SECONDS = 2 * HOUR;
/** Clocks change at a whole quarter of an hour. */
const STEP_SECONDS = 15 * MINUTE;

interface Tools {
  write(reports: UnsortedReports): RawPart[];
  note(text: string): void;
}

interface PartReport extends LocalReport {
  part: RawPart;
  row: number;
  line: number;
}

/** The times on these parts' days at which the zone's clocks went back. */
export async function clockChangesIn(duck: Duck, parts: RawPart[], timezone: string): Promise<ClockChange[]> {
  const midnights = [...new Set(parts.map(({ day }) => dayPeriod(day).start))];
  const clockAt = (time: string): string => `epoch(timezone(${literal(timezone)}, to_timestamp(${time})))`;
  return duck.rows<ClockChange>(`
    SELECT time, ${clockAt(`time - ${STEP_SECONDS}`)} + ${STEP_SECONDS} - ${clockAt('time')} AS seconds
    FROM (SELECT midnight + second AS time
          FROM unnest([${midnights}]::BIGINT[]) days(midnight), range(0, ${DAY}, ${STEP_SECONDS}) steps(second))
    WHERE seconds > 0 ORDER BY time`);
}

/** `parts` are those of one file. Returns them, with new ones in place of those that had to change. */
export async function settleRepeatedHour(parts: RawPart[], change: ClockChange, tools: Tools): Promise<RawPart[]> {
  const { first, doubtful, estimated } = findFirstRound(reportsAround(change, parts), change);
  if (estimated > 0)
    tools.note(
      `the clocks went back on ${dayOf(change.time)}, and the order of its lines does not tell in which of the two hours ${estimated} reports fall; ` +
        "they are placed by their vessels' tracks, and times with an offset would leave no doubt",
    );
  const changing = new Set([...first, ...doubtful].map(({ part }) => part));
  const settled = parts.filter((part) => !changing.has(part));
  for (const part of changing) {
    const reports = readRawPart(part);
    const rowsOf = (some: PartReport[]): number[] => some.filter((each) => each.part === part).map(({ row }) => row);
    for (const row of rowsOf(first)) reports.numbers.time[row] -= change.seconds;
    markDoubtful(reports, rowsOf(doubtful), change.seconds);
    settled.push(...tools.write(unsorted(reports)));
    await rm(part.path);
  }
  return settled;
}

/** Each static row gets a marked copy, for these rows to point to. */
function markDoubtful(reports: RawReports, rows: number[], seconds: number): void {
  const { staticIndex, staticRows } = reports;
  reports.staticRows = [...staticRows, ...staticRows.map((each) => ({ ...each, doubt_seconds: seconds }))];
  for (const row of rows) staticIndex[row] += staticRows.length;
}

/** In the order of the file. */
function reportsAround(change: ClockChange, parts: RawPart[]): PartReport[] {
  const start = change.time - change.seconds - CONTEXT_SECONDS;
  const end = change.time + change.seconds + CONTEXT_SECONDS;
  const found: PartReport[] = [];
  for (const part of parts.filter(({ day }) => day >= dayOf(start) && day <= dayOf(end))) {
    const { numbers, staticIndex, staticRows } = readRawPart(part);
    for (const [row, time] of numbers.time.entries()) {
      if (time < start || time >= end) continue;
      const vessel = String(staticRows[staticIndex[row]].mmsi);
      found.push({ part, row, line: numbers.line[row], vessel, time, lat: numbers.lat[row], lon: numbers.lon[row] });
    }
  }
  return found.sort((a, b) => a.line - b.line);
}
