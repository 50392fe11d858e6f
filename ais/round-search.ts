/**
 * When the clocks go back, an hour of local time comes twice, and a vessel's reports of its two rounds may be mixed.
 * They then lie on two parts of her track. A beam search assigns each report to a round, in order of the clock, so that
 * the whole track has the fewest jumps and silences.
 */

import { groupByEach } from '../util/collections.js';
import { MINUTE } from './calendar.js';
import { metresBetween, type Position } from './geodesy.js';

type Fix = Position & { time: number };

/** One way of assigning the reports so far. */
interface Assignment {
  cost: number;
  /** The latest fix of the first round so far, and the earliest and latest of the second. */
  endOfFirst?: Fix;
  startOfSecond?: Fix;
  endOfSecond?: Fix;
  /** The round of the latest report, and the assignment before it. */
  isFirst?: boolean;
  previous?: Assignment;
}

/** So many of the cheapest assignments are followed. */
const BEAM_WIDTH = 24;
/** A longer silence is no stranger than one of this length. */
const SILENCE_SECONDS = 15 * MINUTE;
/** It makes such a silence cost as much as a jump of about 1.5 km in a minute. */
const SILENCE_WEIGHT = 0.05;

const silenceCost = (seconds: number): number => SILENCE_WEIGHT * Math.min(seconds, SILENCE_SECONDS) ** 2;

/** Distance squared over time is least at a steady speed on a straight course. */
function legCost(from?: Fix, to?: Fix): number {
  if (!from || !to) return 0;
  const seconds = to.time - from.time;
  const jumpCost = metresBetween(from, to) ** 2 / Math.max(seconds, 1);
  // Of two reports at one time, one would be dropped, so a vessel that lies still gets one in each round.
  return jumpCost + silenceCost(seconds === 0 ? SILENCE_SECONDS : seconds);
}

/**
 * Whether each report is of the first round. `reports` are in order, with the times of the second round, which is
 * `seconds` later. `before` and `after` are her nearest reports outside the two rounds.
 */
export function smoothestRounds(reports: Fix[], seconds: number, before?: Fix, after?: Fix): boolean[] {
  let assignments: Assignment[] = [{ cost: 0, endOfFirst: before }];
  for (const report of reports) {
    const early = { lat: report.lat, lon: report.lon, time: report.time - seconds };
    const inFirst = assignments.map((assignment) => withFirst(assignment, early));
    const inSecond = assignments.map((assignment) => withSecond(assignment, report));
    // An assignment must not look cheap only because the silences at its open ends are not yet paid for.
    const estimatedCost = ({ cost, endOfFirst, startOfSecond, endOfSecond }: Assignment): number =>
      cost +
      silenceCost(early.time - (endOfFirst ?? early).time) +
      silenceCost((startOfSecond ?? report).time - reports[0].time) +
      silenceCost(report.time - (endOfSecond ?? report).time);
    const byEstimate = (a: Assignment, b: Assignment): number => estimatedCost(a) - estimatedCost(b);
    const next = [
      ...firstForEach(inFirst.sort(byEstimate), ({ endOfSecond }) => endOfSecond),
      ...firstForEach(inSecond.sort(byEstimate), ({ endOfFirst }) => endOfFirst),
    ];
    // She may be heard in one round only, which shows only at the end.
    const isOneRound = (assignment: Assignment): boolean => assignment.endOfFirst === before || !assignment.endOfSecond;
    assignments = next.sort(byEstimate).filter((assignment, rank) => rank < BEAM_WIDTH || isOneRound(assignment));
  }

  const wholeCost = ({ cost, endOfFirst, startOfSecond, endOfSecond }: Assignment): number =>
    cost + legCost(endOfFirst, startOfSecond ?? after) + legCost(endOfSecond, after);
  const rounds: boolean[] = [];
  const [best] = assignments.sort((a, b) => wholeCost(a) - wholeCost(b));
  for (let assignment = best; assignment.previous; assignment = assignment.previous)
    rounds.push(assignment.isFirst === true);
  return rounds.reverse();
}

function withFirst(assignment: Assignment, fix: Fix): Assignment {
  return {
    ...assignment,
    cost: assignment.cost + legCost(assignment.endOfFirst, fix),
    endOfFirst: fix,
    isFirst: true,
    previous: assignment,
  };
}

function withSecond(assignment: Assignment, fix: Fix): Assignment {
  const cost = assignment.cost + legCost(assignment.endOfSecond, fix);
  return {
    ...assignment,
    cost,
    startOfSecond: assignment.startOfSecond ?? fix,
    endOfSecond: fix,
    isFirst: false,
    previous: assignment,
  };
}

/** Assignments that end on the same two reports will cost the same from here on, so only the best is kept. */
function firstForEach(
  assignments: Assignment[],
  otherEndOf: (assignment: Assignment) => Fix | undefined,
): Assignment[] {
  return [...groupByEach(assignments, (assignment) => [otherEndOf(assignment)]).values()].map(([best]) => best);
}
