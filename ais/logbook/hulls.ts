/**
 * Two ships may share an MMSI. Each day's tracks are sorted into segments without a look at other days, so here the parts
 * of a log are chained up: each continues the nearest that could have sailed to it. Chains that overlap in time are different hulls.
 */

import { groupBy } from '../../util/collections.js';
import { HOUR } from '../calendar.js';
import { falseStays, GAP_METRES, type GroundAt, isStayOnLand, type Stretch, sampleOf } from '../false-positions.js';
import { metresBetween } from '../geodesy.js';
import { isReachable } from '../reach.js';
import { endOf, type LogEntry, startOf, totalReports, totalSeconds } from './entry.js';

/** A part of one hull's log, such as a day's segment or a month. */
export interface LogPart {
  entries: LogEntry[];
}

/** Less is a position that was wrong for a while. */
const MIN_SHIP_SECONDS = HOUR;
const MIN_STEADY_REPORTS = 3;
/** Bounds the work on placeholder MMSIs that hundreds of boats share. */
const MAX_HULLS = 24;

const firstOf = ({ entries }: LogPart): LogEntry => entries[0];
const lastOf = ({ entries }: LogPart): LogEntry => entries[entries.length - 1];
export const entriesIn = (parts: LogPart[]): LogEntry[] => parts.flatMap(({ entries }) => entries);

export function chainParts<Part extends LogPart>(parts: Part[], maxKnots: number): Part[][] {
  const chains: Part[][] = [];
  for (const part of parts.toSorted((a, b) => firstOf(a).start - firstOf(b).start)) {
    const start = startOf(firstOf(part));
    let nearest: Part[] | undefined;
    let leastMetres = Number.POSITIVE_INFINITY;
    for (const chain of chains) {
      const end = endOf(lastOf(chain[chain.length - 1]));
      const metres = metresBetween(end, start);
      if (end.time >= start.time || metres >= leastMetres || !isReachable(metres, start.time - end.time, maxKnots))
        continue;
      nearest = chain;
      leastMetres = metres;
    }
    if (nearest) nearest.push(part);
    else chains.push([part]);
  }
  return chains;
}

/** Gives the chains to hulls. Hull 0 has the one that was heard most, and a hull has every chain that fits into her time. */
export function assignHulls<Part extends LogPart>(chains: Part[][]): Part[][] {
  const hulls: Part[][][] = [];
  const heard = chains.map((chain) => ({ chain, reports: totalReports(entriesIn(chain)) }));
  for (const { chain } of heard.sort((a, b) => b.reports - a.reports)) {
    const hull = hulls.find((others) => !others.some((other) => overlap(chain, other)));
    if (hull) hull.push(chain);
    else if (hulls.length < MAX_HULLS) hulls.push([chain]);
  }
  return hulls.map((own) => own.flat().sort((a, b) => firstOf(a).start - firstOf(b).start));
}

const overlap = (one: LogPart[], other: LogPart[]): boolean =>
  firstOf(one[0]).start <= lastOf(other[other.length - 1]).end &&
  firstOf(other[0]).start <= lastOf(one[one.length - 1]).end;

/** Each hull's true entries, from the segments of a month's days. A stay on land or a stale fix may have lasted too long for one day to tell. */
export function hullsOf(
  segments: (LogPart & { period: string })[],
  maxKnots: number,
  groundAt: GroundAt,
): LogEntry[][] {
  const parts = [...groupBy(segments, ({ period }) => period).values()].flatMap(withoutScatter);
  // From here on, each chain is one part.
  const chains = chainParts(parts, maxKnots).map((chain) => ({
    entries: withoutFalseStays(entriesIn(chain), groundAt),
  }));
  if (chains.length === 1) return [chains[0].entries];

  const hullsFrom = (some: LogPart[]): LogPart[][] => assignHulls(some.map((chain) => [chain]));
  const ships = chains.filter(({ entries }) => isShip(entries, groundAt));
  if (ships.length === 0) return [entriesIn(hullsFrom(chains)[0])];
  // What is too little to be a further ship still belongs to one, if it fits into her time.
  const isScrap = (chain: LogPart): boolean =>
    !ships.some((ship) => overlap([ship], [chain])) && !isOnLand(chain.entries, groundAt);
  const [scraps = []] = hullsFrom(chains.filter(isScrap));
  return hullsFrom([...ships, ...scraps]).map(entriesIn);
}

const isSteady = ({ reports }: LogEntry): boolean => reports >= MIN_STEADY_REPORTS;

/**
 * A faulty decoder scatters positions about, and those that happen to be within reach of each other make segments.
 * So all but a day's main segment are cut back to where a vessel lay still or held her speed.
 */
function withoutScatter(ofDay: LogPart[]): LogPart[] {
  const [main, ...others] = ofDay.toSorted((a, b) => totalReports(b.entries) - totalReports(a.entries));
  const steady = others.filter(({ entries }) => entries.some(isSteady));
  const trimmed = steady.map(({ entries }) => ({
    entries: entries.slice(entries.findIndex(isSteady), entries.findLastIndex(isSteady) + 1),
  }));
  return [main, ...trimmed];
}

function isShip(entries: LogEntry[], groundAt: GroundAt): boolean {
  const [{ startLat, startLon }] = entries;
  const isOneFix = entries.every(({ knots, endLat, endLon }) => !knots && endLat === startLat && endLon === startLon);
  return totalSeconds(entries.filter(isSteady)) >= MIN_SHIP_SECONDS && !isOneFix && !isOnLand(entries, groundAt);
}

const isOnLand = (entries: LogEntry[], groundAt: GroundAt): boolean =>
  isStayOnLand(stretchOf(entries).places, groundAt);

function stretchOf(entries: LogEntry[]): Stretch & LogPart {
  const places = sampleOf(entries.length).map((index) => entries[index]);
  const last = endOf(entries[entries.length - 1]);
  return { entries, first: startOf(entries[0]), last, places, reports: totalReports(entries) };
}

function withoutFalseStays(entries: LogEntry[], groundAt: GroundAt): LogEntry[] {
  const groups: LogEntry[][] = [];
  for (const [index, entry] of entries.entries()) {
    if (index === 0 || metresBetween(endOf(entries[index - 1]), startOf(entry)) > GAP_METRES) groups.push([]);
    groups[groups.length - 1].push(entry);
  }
  const stretches = groups.map(stretchOf);
  const wrong = falseStays(stretches, groundAt);
  return entriesIn(stretches.filter((stretch) => !wrong.includes(stretch)));
}
