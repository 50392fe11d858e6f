/**
 * When the clocks go back, an hour of local time comes twice. Call these its first and second round. This tells which
 * reports are of the first: by their order in the file, whose times step back once, or else by where each lies on its vessel's track.
 */

import { groupBy } from '../util/collections.js';
import { sumOf } from '../util/statistics.js';
import { MINUTE } from './calendar.js';
import type { Position } from './geodesy.js';
import { isUsablePosition } from './readings.js';
import { smoothestRounds } from './round-search.js';

/** At the moment `time`, the clocks went back by `seconds`. */
export interface ClockChange {
  time: number;
  seconds: number;
}

/** A time in the repeated hour has so far been taken for one in the second round. */
export interface LocalReport extends Position {
  vessel: string;
  time: number;
}

export interface Rounds<Report> {
  first: Report[];
  /** Reports of vessels that this file has only within the repeated hour. Other files may tell their round. */
  doubtful: Report[];
  /** How many reports the order of the file could not decide. */
  estimated: number;
}

/** Receivers' delays put reports out of order by less. */
const DISORDER_SECONDS = 5 * MINUTE;

const isRepeated = ({ time }: LocalReport, change: ClockChange): boolean =>
  time >= change.time && time < change.time + change.seconds;

/** `reports` are those of the hour and of the hours around it, in the order of the file. */
export function findFirstRound<Report extends LocalReport>(reports: Report[], change: ClockChange): Rounds<Report> {
  const inFileOrder = firstRoundByOrder(reports, change);
  if (inFileOrder) return { first: inFileOrder, doubtful: [], estimated: 0 };

  const vessels = [...groupBy(reports, ({ vessel }) => vessel).values()];
  const rounds = vessels.map((own): Rounds<Report> => {
    const first = firstRoundByOrder(own, change);
    if (first) return { first, doubtful: [], estimated: 0 };
    const estimated = own.filter((report) => isRepeated(report, change)).length;
    if (estimated === own.length) return { first: [], doubtful: own, estimated };
    return { first: firstRoundByTrack(own, change), doubtful: [], estimated };
  });
  return {
    first: rounds.flatMap(({ first }) => first),
    doubtful: rounds.flatMap(({ doubtful }) => doubtful),
    estimated: sumOf(rounds.map(({ estimated }) => estimated)),
  };
}

/** Undefined unless the reports are sorted by time, in either direction, apart from one step back within the repeated hour. */
function firstRoundByOrder<Report extends LocalReport>(reports: Report[], change: ClockChange): Report[] | undefined {
  const direction = sumOf(reports.slice(1).map(({ time }, at) => Math.sign(time - reports[at].time)));
  const ordered = direction < 0 ? reports.toReversed() : reports;
  const isStepBack = (at: number): boolean => at > 0 && ordered[at].time < ordered[at - 1].time - DISORDER_SECONDS;
  const steps = [...ordered.keys()].filter(isStepBack);
  const isAtChange = (at: number): boolean => isRepeated(ordered[at - 1], change) && isRepeated(ordered[at], change);
  if (steps.length !== 1 || !isAtChange(steps[0])) return undefined;

  const before = ordered.slice(0, steps[0]);
  const vesselsBefore = new Set(before.map(({ vessel }) => vessel));
  // In a file that is sorted by vessel, the step may only be where the next vessel begins.
  if (!ordered.slice(steps[0]).some(({ vessel }) => vesselsBefore.has(vessel))) return undefined;
  return before.filter((report) => isRepeated(report, change));
}

function firstRoundByTrack<Report extends LocalReport>(own: Report[], change: ClockChange): Report[] {
  const track = own.filter(({ lat, lon }) => isUsablePosition(lat, lon)).sort((a, b) => a.time - b.time);
  const repeated = track.filter((report) => isRepeated(report, change));
  const before = track.findLast(({ time }) => time < change.time);
  const after = track.find(({ time }) => time >= change.time + change.seconds);
  const isFirst = smoothestRounds(repeated, change.seconds, before, after);
  return repeated.filter((_, at) => isFirst[at]);
}
