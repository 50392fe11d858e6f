/** What came next after a signal, read from its vessels' logbooks, and whether that explains it or bears it out. */

import { DAY, describeDuration, HOUR, MINUTE, type Period } from '../ais/calendar.js';
import { STATUS } from '../ais/codes.js';
import { METRES_PER_NM, metresBetween } from '../ais/geodesy.js';
import { DOING, isIdle, isStill, isUnheard, type LogEntry, secondsOf } from '../ais/logbook/entry.js';
import { isAnchored } from '../ais/logbook/visits.js';
import { countOf } from '../util/counting.js';
import { clamp } from '../util/statistics.js';
import { natureOf } from './kinds.js';
import type { Nature, Signal } from './signal.js';

/** Nothing later than this after an incident's end changes its rank. */
export const SEQUEL_SECONDS = 2 * DAY;

export interface Sequel {
  /** From 0 to 1: how far it explains the signal as harmless. */
  explains: number;
  /** What it adds to the score. */
  adds: number;
  /** If so, it is not like the others that happened there. */
  isBorneOut?: boolean;
  /** For the reason. */
  words?: string;
}

/** What is known when a signal is ranked. */
export interface Hindsight {
  /** One for each of its vessels, in order of time. A log may be empty. */
  logs: LogEntry[][];
  /** The end of the time that may be looked at. */
  until: number;
  /** How many other vessels came to a stop behind her. */
  queue(): number;
}

const UNKNOWN: Sequel = { explains: 0, adds: 0 };
/** After a blow, most vessels have stopped or sunk within `soon`. One that limps on has stopped within `atLast`. */
const AFTERMATH_SECONDS = { soon: 20 * MINUTE, atLast: HOUR };
/** A stop begins within this time of what caused it. */
const STOPPING_SECONDS = 15 * MINUTE;
const DEAD_STOP_SECONDS = 3 * MINUTE;
/** A stay counts for more the longer it is, between these two. */
const STAY_SECONDS = { brief: 30 * MINUTE, long: 8 * HOUR };
/** A call is the reason for a delay if it was this near. One before the delay must have ended just then. */
const CALL = { metres: 40 * METRES_PER_NM, secondsBefore: 3 * HOUR, anchorSeconds: 3 * HOUR };
/** What a long stay adds to an impact; to a stop in a fairway; and to one that a full queue forms behind. */
const ADDED = { impact: 0.5, obstruction: 1, queue: 1.6 };
const FULL_QUEUE = 2;
/** The share of that which counts if the logbook has not seen others sail through her very spot. */
const UNSURE_OF_FAIRWAY = 0.3;
/** How far each sequel explains a signal. */
const EXPLAINED = { noBlow: 0.75, passedClear: 0.5, moored: 0.75, call: 0.55 };
/** A ship on the ground does not swing. */
const FAST_METRES = 25;

/** A drifting ship may lie as still as one at anchor. So a rest counts only if her crew says so, or if she sailed to it and stayed for hours. */
function isCall(entry: LogEntry, before?: LogEntry): boolean {
  if (entry.doing === DOING.berth) return true;
  const sailedThere = before?.doing === DOING.run && secondsOf(entry) >= CALL.anchorSeconds;
  return isAnchored(entry) && (entry.status === STATUS.anchored || sailedThere);
}

const entryAt = (log: LogEntry[], time: number): LogEntry | undefined =>
  log.find(({ start, end }) => start <= time && time < end);

const liesAtSea = (entry: LogEntry): boolean => isIdle(entry) && entry.doing !== DOING.berth;

/** Whether she was heard to be under way, at work or at a berth soon after `time`, and has not stopped since. */
function wentOn(log: LogEntry[], time: number): boolean {
  const entry = entryAt(log, time + AFTERMATH_SECONDS.soon);
  if (entry === undefined || isUnheard(entry) || liesAtSea(entry)) return false;
  const stopsLater = (later: LogEntry): boolean =>
    later.start > entry.start && later.start <= time + AFTERMATH_SECONDS.atLast;
  return !log.some((later) => stopsLater(later) && liesAtSea(later));
}

/** The unbroken idle entries that begin with the signal, or up to `lag` later. None if she did not stop, or had lain there before. */
function stayAfter(log: LogEntry[], { start, end }: Period, lag = STOPPING_SECONDS): LogEntry[] {
  const latest = Math.min(end, start + HOUR) + lag;
  const first = log.findIndex(
    (entry) => isIdle(entry) && entry.start >= start - STOPPING_SECONDS && entry.start <= latest,
  );
  if (first < 0) return [];
  const next = log.findIndex((entry, index) => index > first && !isIdle(entry));
  return log.slice(first, next < 0 ? undefined : next);
}

const secondsOfStay = (stay: LogEntry[], until: number): number =>
  stay.length > 0 ? Math.min(until, stay[stay.length - 1].end) - stay[0].start : 0;

/** From 0 for a brief stay to 1 for a long one. */
const weightOfStay = (seconds: number): number =>
  clamp(Math.log(seconds / STAY_SECONDS.brief) / Math.log(STAY_SECONDS.long / STAY_SECONDS.brief), 0, 1);

function longestStay(signal: Signal, { logs, until }: Hindsight, lag?: number): number {
  // One that is stopped by a blow lies where it happened, though that be by a quay.
  const wentToBerth = ([first]: LogEntry[]): boolean =>
    first?.doing === DOING.berth && first.start > signal.end + DEAD_STOP_SECONDS;
  const stays = logs.map((log) => stayAfter(log, signal, lag)).filter((stay) => !wentToBerth(stay));
  return Math.max(0, ...stays.map((stay) => secondsOfStay(stay, until)));
}

/** Those that lay still before it, such as a moored ship, say nothing by lying still after it. */
function allWentOn(signal: Signal, { logs }: Hindsight): boolean {
  const layBefore = (log: LogEntry[]): boolean => {
    const entry = entryAt(log, signal.start - STOPPING_SECONDS);
    return entry !== undefined && isStill(entry) && entry.end >= signal.start;
  };
  const moving = logs.length > 1 ? logs.filter((log) => !layBefore(log)) : logs;
  return moving.length > 0 && moving.every((log) => wentOn(log, signal.end));
}

const sailedOn = ({ otherMmsi }: Signal): string => `${otherMmsi ? 'both' : 'she'} went on`;

function afterImpact(signal: Signal, hindsight: Hindsight): Sequel {
  const isPair = Boolean(signal.otherMmsi);
  const seconds = longestStay(signal, hindsight, isPair ? AFTERMATH_SECONDS.atLast : undefined);
  if (seconds < STAY_SECONDS.brief)
    return allWentOn(signal, hindsight) ? { explains: EXPLAINED.noBlow, adds: 0, words: sailedOn(signal) } : UNKNOWN;
  const words = `${isPair ? 'one' : 'she'} stayed for ${describeDuration(seconds)}`;
  // A ferry also stays after each hard landing, so one vessel's stay does not set her apart from others there.
  return {
    explains: 0,
    adds: ADDED.impact * weightOfStay(seconds),
    isBorneOut: isPair,
    words,
  };
}

const afterNearMiss = (signal: Signal, hindsight: Hindsight): Sequel =>
  allWentOn(signal, hindsight) ? { explains: EXPLAINED.passedClear, adds: 0, words: sailedOn(signal) } : UNKNOWN;

function afterObstruction(signal: Signal, hindsight: Hindsight): Sequel {
  const stay = stayAfter(hindsight.logs[0], signal);
  // One that swings lies at anchor, and one that moves has drifted off.
  const fast = stay.slice(0, 1).filter(({ swingMetres }) => swingMetres <= FAST_METRES);
  const seconds = secondsOfStay(fast, hindsight.until);
  if (fast[0]?.doing === DOING.berth)
    return { explains: EXPLAINED.moored, adds: 0, words: 'she lay moored, clear of the traffic' };
  if (seconds < STAY_SECONDS.brief) return afterDelay(signal, hindsight);
  const queue = hindsight.queue();
  const sureness = fast[0].doing === DOING.halt ? 1 : UNSURE_OF_FAIRWAY;
  const adds = sureness * weightOfStay(seconds) * (ADDED.obstruction + ADDED.queue * Math.min(1, queue / FULL_QUEUE));
  const others = queue > 0 ? `, and ${countOf(queue, 'other')} stopped behind her` : '';
  return { explains: 0, adds, words: `she lay fast for ${describeDuration(seconds)}${others}` };
}

/** Ships wait for a berth, a pilot or the tide, and are slow on their way in and out. */
function callAround(signal: Signal, { logs: [log], until }: Hindsight): Sequel {
  const isNear = (entry: LogEntry): boolean => metresBetween(entry, signal) <= CALL.metres;
  const calls = log.filter((entry, at) => isCall(entry, log[at - 1]) && isNear(entry));
  const next = calls.find(
    ({ start }) => start > Math.max(signal.start + STOPPING_SECONDS, signal.end - STOPPING_SECONDS) && start <= until,
  );
  if (next) {
    const what = next.doing === DOING.berth ? 'berthed' : 'anchored';
    const seconds = next.start - signal.end;
    const when = seconds < STOPPING_SECONDS ? 'right after' : `${describeDuration(seconds)} later`;
    return { explains: EXPLAINED.call, adds: 0, words: `she ${what} ${when}` };
  }
  const last = calls.findLast(({ doing, end }) => doing === DOING.berth && end <= signal.start + STOPPING_SECONDS);
  const hadJustLeft = last !== undefined && signal.start - last.end <= CALL.secondsBefore;
  return hadJustLeft ? { explains: EXPLAINED.call, adds: 0, words: 'she had just left her berth' } : UNKNOWN;
}

function afterDelay(signal: Signal, hindsight: Hindsight): Sequel {
  const call = callAround(signal, hindsight);
  const seconds = longestStay(signal, hindsight);
  // A strong current moves her too fast for the logbook, whose stay is then only a part of the stop.
  if (seconds < Math.max(STAY_SECONDS.brief, (signal.end - signal.start) / 2)) return call;
  return {
    ...call,
    words: [`she lay stopped for ${describeDuration(seconds)}`, call.words].filter(Boolean).join('; '),
  };
}

const READINGS: Record<Nature, (signal: Signal, hindsight: Hindsight) => Sequel> = {
  impact: afterImpact,
  'near miss': afterNearMiss,
  obstruction: afterObstruction,
  delay: afterDelay,
  // A ship that heaves her anchor also moves astern, and then sails.
  slipping: afterNearMiss,
  // Ships manoeuvre oddly while they wait for a berth or a pilot.
  oddity: callAround,
  // The crew has said so, and nothing explains that away.
  distress: () => ({ ...UNKNOWN, isBorneOut: true }),
};

export function sequelOf(signal: Signal, hindsight: Hindsight): Sequel {
  const nature = natureOf(signal);
  return nature ? READINGS[nature](signal, hindsight) : UNKNOWN;
}
