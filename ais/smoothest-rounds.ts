/**
 * Where one vessel's reports of a repeated hour are mixed, they lie on two stretches of her track. This deals them out
 * to the two rounds, in order of the clock, so that the whole track has the fewest jumps and silences.
 */

import { MINUTE } from './calendar.js';
import { metresBetween, type Position } from './geodesy.js';
import { groupBy } from './statistics.js';

type Fix = Position & { time: number };

/** One way of dealing out the reports so far. */
interface Deal {
  cost: number;
  /** Where the track stands in the first round, and where it begins and stands in the second. */
  endOfFirst?: Fix;
  startOfSecond?: Fix;
  endOfSecond?: Fix;
  /** The round of the latest report, and the deal before it. */
  isFirst?: boolean;
  previous?: Deal;
}

/** So many of the cheapest deals are followed. */
const DEALS_KEPT = 24;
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
  let deals: Deal[] = [{ cost: 0, endOfFirst: before }];
  for (const report of reports) {
    const early = { lat: report.lat, lon: report.lon, time: report.time - seconds };
    const inFirst = deals.map((deal) => withFirst(deal, early));
    const inSecond = deals.map((deal) => withSecond(deal, report));
    // A deal must not look cheap only because the silences at its open ends are not yet paid for.
    const outlook = ({ cost, endOfFirst, startOfSecond, endOfSecond }: Deal): number =>
      cost +
      silenceCost(early.time - (endOfFirst ?? early).time) +
      silenceCost((startOfSecond ?? report).time - reports[0].time) +
      silenceCost(report.time - (endOfSecond ?? report).time);
    const byOutlook = (a: Deal, b: Deal): number => outlook(a) - outlook(b);
    const next = [
      ...firstForEach(inFirst.sort(byOutlook), ({ endOfSecond }) => endOfSecond),
      ...firstForEach(inSecond.sort(byOutlook), ({ endOfFirst }) => endOfFirst),
    ];
    // She may be heard in one round only, which shows only at the end.
    const isOneRound = (deal: Deal): boolean => deal.endOfFirst === before || !deal.endOfSecond;
    deals = next.sort(byOutlook).filter((deal, rank) => rank < DEALS_KEPT || isOneRound(deal));
  }

  const wholeCost = ({ cost, endOfFirst, startOfSecond, endOfSecond }: Deal): number =>
    cost + legCost(endOfFirst, startOfSecond ?? after) + legCost(endOfSecond, after);
  const rounds: boolean[] = [];
  const [best] = deals.sort((a, b) => wholeCost(a) - wholeCost(b));
  for (let deal = best; deal.previous; deal = deal.previous) rounds.push(deal.isFirst === true);
  return rounds.reverse();
}

function withFirst(deal: Deal, fix: Fix): Deal {
  return { ...deal, cost: deal.cost + legCost(deal.endOfFirst, fix), endOfFirst: fix, isFirst: true, previous: deal };
}

function withSecond(deal: Deal, fix: Fix): Deal {
  const cost = deal.cost + legCost(deal.endOfSecond, fix);
  return { ...deal, cost, startOfSecond: deal.startOfSecond ?? fix, endOfSecond: fix, isFirst: false, previous: deal };
}

/** Deals that stand at the same two reports have the same future, so only the best matters. */
function firstForEach(deals: Deal[], otherEndOf: (deal: Deal) => Fix | undefined): Deal[] {
  return [...groupBy(deals, (deal) => [otherEndOf(deal)]).values()].map(([best]) => best);
}
