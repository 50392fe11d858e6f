/** A signal is one thing that was measured of a vessel or a pair: a stop, a jump, a close pass. */

import { addMonths, DAY, dayOf, MINUTE, monthOf, monthPeriod, type Period } from '../ais/calendar.js';
import type { Position } from '../ais/geodesy.js';

/** Says how to read what came next: see sequel.ts. */
export type Nature = 'impact' | 'near miss' | 'obstruction' | 'delay' | 'slipping' | 'oddity' | 'distress';

/** What a detector or a model's window saw of one vessel, which is not named yet. */
export interface Detection extends Position, Period {
  kind: string;
  /** Its kind's gravity and its own strength. How rare it was, and what came next, are for the ranking. */
  score: number;
  reason: string;
  /** These override its kind's. */
  title?: string;
  nature?: Nature;
  /** The second vessel's key. */
  otherKey?: number;
  /** Of two vessels, the one whose movement is the evidence: 0 for the one with the lower key, and 1 for the other. */
  actor?: number;
  /** Keeps apart signals of one kind and vessel that are about different things, such as two zones. */
  subject?: string;
  /** From 0 to 1: how ordinary its kind is at its place, by the chart and the atlas. */
  usualHere?: number;
  /** Of a wrong report: the position that it gave. */
  claimed?: Position & { isOnLand: boolean };
  modelVersion?: string | null;
}

export interface Signal extends Detection {
  mmsi: string | null;
  otherMmsi?: string | null;
  /** Of a signal about many vessels. */
  vessels?: string[];
}

/** Detections this close are one signal: a single quiet window between them changes nothing. */
export const SIGNAL_GAP_SECONDS = 10 * MINUTE;

/** What began in one month is followed this far into the next, and then counts as new. So a month never needs more than its neighbours. */
const OVERRUN_SECONDS = 7 * DAY;

const deadlineOf = ({ start }: Pick<Period, 'start'>): number =>
  monthPeriod(addMonths(monthOf(dayOf(start)), 1)).start + OVERRUN_SECONDS;

/** Merges detections, in order of their start. The result takes its place, score and reason from the strongest. */
export function mergeDetections<Item extends Pick<Detection, 'start' | 'end' | 'score'>>(detections: Item[]): Item[] {
  const merged: Item[] = [];
  for (const detection of detections) {
    const open = merged.at(-1);
    if (open && continues(open, detection)) {
      const strongest = detection.score > open.score ? detection : open;
      merged[merged.length - 1] = { ...strongest, start: open.start, end: Math.max(open.end, detection.end) };
    } else {
      merged.push(detection);
    }
  }
  return merged;
}

/** Whether `next` begins within `gapSeconds` of the end of `open`, and before its deadline. */
export function continues(open: Period, next: Period, gapSeconds = SIGNAL_GAP_SECONDS): boolean {
  if (next.start - open.end > gapSeconds) return false;
  return next.start - open.start < OVERRUN_SECONDS || next.start < deadlineOf(open);
}

/** A key for what a signal is about. Only detections with the same key merge. */
export const aboutOf = ({
  kind,
  mmsi,
  otherMmsi,
  subject,
}: Pick<Signal, 'kind' | 'mmsi' | 'otherMmsi' | 'subject'>): string => [kind, mmsi, otherMmsi, subject, ''].join('/');

export const vesselsOf = ({ mmsi, otherMmsi, vessels }: Pick<Signal, 'mmsi' | 'otherMmsi' | 'vessels'>): string[] =>
  vessels ?? [mmsi, otherMmsi].filter((each) => typeof each === 'string');
