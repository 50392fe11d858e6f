/** Reads a vessel's log as port visits, and the voyages between them. Passing by is no visit: the vessel must lie there. */

import { HOUR, MINUTE } from '../calendar.js';
import { METRES_PER_NM, metresBetween, type Position } from '../geodesy.js';
import type { PortDirectory } from '../ports/directory.js';
import { portId } from '../ports/port.js';
import { DOING, EXIT_METRES, endOf, gapBetween, isStill, type LogEntry, startOf } from './logbook.js';

/** Its position is that of its first berth, or else of its anchorage. Times are seconds since 1970. */
export interface Visit extends Position {
  port: string;
  entryTime: number;
  /** NaN for a visit that was spent at anchor. */
  berthTime: number;
  unberthTime: number;
  /** NaN if the vessel was still there when it was last heard. */
  exitTime: number;
  anchorHours: number;
  /** Of those, before the berth. */
  waitHours: number;
  berthHours: number;
  draughtInM: number;
  draughtOutM: number;
  /** Whether it was there already when first heard, so that its entry and its wait are not known. */
  isArrivalUnseen: boolean;
  lastTime: number;
  /** `unheard` if it was last heard there, but not lately. */
  state: 'at anchor' | 'at berth' | 'left' | 'unheard';
  /** The indexes of its first and last entry in the log, and of its first and last berth; -1 without one. */
  first: number;
  last: number;
  firstBerth: number;
  lastBerth: number;
}

/** From berth to berth, or from where the vessel was first heard. Anchoring on the way does not end it. */
export interface Voyage {
  from?: Visit;
  to: Visit;
  departure: Position;
  departureTime: number;
  distanceNm: number;
  restHours: number;
  unheardHours: number;
}

const MIN_ANCHOR_SECONDS = 20 * MINUTE;
/** Without a berth to follow, it takes this long at anchor to make a visit. */
const MIN_CALL_SECONDS = 2 * HOUR;
/** Ships wait for a berth, a pilot or the tide up to this far off. */
const ROADS_METRES = 25 * METRES_PER_NM;
/** However large the port, a vessel that goes this far from its berths has left. */
const AWAY_METRES = 10_000;

const secondsOf = (entries: LogEntry[]): number => entries.reduce((sum, { start, end }) => sum + end - start, 0);
const metresOf = (entries: LogEntry[]): number => entries.reduce((sum, { metres }) => sum + metres, 0);
const breaksLog = ({ doing }: LogEntry): boolean => doing === DOING.lost || doing === DOING.cut;
export const isAnchored = (entry: LogEntry): boolean =>
  entry.doing === DOING.rest && entry.end - entry.start >= MIN_ANCHOR_SECONDS;

interface Stay {
  port: string;
  first: number;
  last: number;
}

export function findVisits(log: LogEntry[], ports: PortDirectory): Visit[] {
  const between = (from: number, to: number): LogEntry[] => log.slice(from + 1, to);
  const isDirect = (from: number, to: number): boolean =>
    !between(from, to).some(breaksLog) &&
    metresOf(between(from, to)) <= 2 * metresBetween(log[from], log[to]) + AWAY_METRES;
  const staysIn = ({ port, last }: Stay, next: number): boolean =>
    between(last, next).every((entry) => {
      const away = Math.min(metresBetween(entry, log[last]), metresBetween(entry, log[next]));
      if (breaksLog(entry))
        return entry.doing === DOING.lost && entry.end - entry.start < 24 * HOUR && away <= EXIT_METRES;
      const here = away > EXIT_METRES && away <= AWAY_METRES && ports.portAt(entry);
      return away <= EXIT_METRES || (here && portId(here) === port);
    });
  // A harbour that is in no list has no known limits, and may lie between two towns.
  const isSamePort = (stay: Stay, next: number): boolean => {
    if (log[next].port === stay.port) return true;
    const areBothListed = ports.get(stay.port) && ports.get(log[next].port as string);
    return !areBothListed && metresBetween(log[stay.last], log[next]) < EXIT_METRES / 2;
  };

  const stays: Stay[] = [];
  for (const [index, { doing, port }] of log.entries()) {
    if (doing !== DOING.berth) continue;
    const stay = stays.at(-1);
    if (stay && isSamePort(stay, index) && staysIn(stay, index)) stay.last = index;
    else stays.push({ port: port as string, first: index, last: index });
  }

  // Each stay is extended back over the anchorings at which the vessel waited for its berth.
  for (const [number, stay] of stays.entries()) {
    const berth = log[stay.first];
    const previousEnd = stays[number - 1]?.last ?? -1;
    for (let index = stay.first - 1; index > previousEnd; index--) {
      const isInRoads = isAnchored(log[index]) && metresBetween(log[index], berth) <= ROADS_METRES;
      if (isInRoads && isDirect(index, stay.first)) stay.first = index;
    }
  }

  // What is left are anchorings after the berth, and calls that never reach one.
  const all: Stay[] = [];
  let next = 0;
  for (let index = 0; index < log.length; index++) {
    if (stays[next]?.first === index) {
      all.push(stays[next]);
      index = stays[next].last;
      next++;
    } else if (isAnchored(log[index])) {
      const roads = ports.roadsAt(log[index]);
      const stay = all.at(-1);
      if (!roads) continue;
      if (stay?.port === portId(roads) && isDirect(stay.last, index) && staysIn(stay, index)) stay.last = index;
      else if (secondsOf([log[index]]) >= MIN_CALL_SECONDS)
        all.push({ port: portId(roads), first: index, last: index });
    }
  }
  return all.map((stay) => visitOf(log, stay));
}

function visitOf(log: LogEntry[], { port, first, last }: Stay): Visit {
  const entries = log.slice(first, last + 1);
  const berths = entries.filter(({ doing }) => doing === DOING.berth);
  // Until it was all fast, it may only have touched a quay, for a pilot or a lock.
  const berth = berths.find(({ allFast }) => allFast) ?? berths.at(0);
  const berthTime = berth ? Math.min(berth.allFast || berth.start, berth.end) : Number.NaN;
  const anchorings = entries.filter(isAnchored);
  const after = log.slice(last + 1, last + 4);
  const isStillThere =
    last + after.length === log.length - 1 &&
    after.every((entry) => metresBetween(endOf(entry), log[last]) <= EXIT_METRES && !breaksLog(entry));
  const { lat, lon } = berth ?? log[first];
  const before = log[first - 1];
  const isHeardComing =
    before &&
    !breaksLog(before) &&
    ((first > 1 && !breaksLog(log[first - 2])) || metresBetween(startOf(before), log[first]) > EXIT_METRES / 4);
  const stateThere = log[last].doing === DOING.berth ? 'at berth' : 'at anchor';
  return {
    port,
    lat,
    lon,
    first,
    last,
    firstBerth: berth ? log.indexOf(berth, first) : -1,
    lastBerth: berth ? log.indexOf(berths[berths.length - 1], first) : -1,
    // Two ports may be closer than the limits of either.
    entryTime: Math.max(log[first].cameIn, before && !isStill(before) ? Math.min(before.start, log[first].start) : 0),
    exitTime: isStillThere ? Number.NaN : Math.min(log[last].wentOut, after[0]?.end ?? log[last].wentOut),

    berthTime,
    unberthTime: berths.at(-1)?.end ?? Number.NaN,
    anchorHours: secondsOf(anchorings) / HOUR,
    waitHours: berth ? secondsOf(anchorings.filter(({ start }) => start < berth.start)) / HOUR : Number.NaN,
    berthHours: berth ? (secondsOf(berths.slice(berths.indexOf(berth))) - (berthTime - berth.start)) / HOUR : 0,
    draughtInM: log[first].draughtIn,
    draughtOutM: isStillThere ? Number.NaN : log[last].draughtOut,
    isArrivalUnseen: !isHeardComing,
    lastTime: (isStillThere ? log[log.length - 1] : log[last]).end,
    state: isStillThere ? stateThere : 'left',
  };
}

/** The voyage to each of the visits that reached a berth, if the log shows the vessel sailing there. */
export function findVoyages(log: LogEntry[], visits: Visit[]): Voyage[] {
  const berthed = visits.filter(({ firstBerth }) => firstBerth >= 0);
  return berthed.flatMap((to, number): Voyage[] => {
    const before = berthed[number - 1] as Visit | undefined;
    let first = to.firstBerth;
    while (first > (before?.lastBerth ?? -1) + 1 && !breaksLog(log[first - 1])) first--;
    const from = before?.lastBerth === first - 1 ? before : undefined;
    const entries = log.slice(first, to.firstBerth);
    const isElsewhere = log.slice((before?.lastBerth ?? -1) + 1, first).some(({ doing }) => doing === DOING.cut);
    if (isElsewhere || entries.length === 0 || (!from && metresOf(entries) < EXIT_METRES)) return [];
    return [
      {
        from,
        to,
        departure: startOf(entries[0]),
        departureTime: entries[0].start,
        distanceNm: metresOf(entries) / METRES_PER_NM,
        restHours: secondsOf(entries.filter(isStill)) / HOUR,
        unheardHours: secondsOf(entries.filter(({ doing }) => doing === DOING.silence)) / HOUR,
      },
    ];
  });
}

/**
 * A month cannot know how its first visit with a berth began, nor how its last one ends. It keeps what lies between,
 * and sets the rest of the log aside, for one small step to join with the other months'.
 */
export function splitMonth(
  log: LogEntry[],
  ports: PortDirectory,
): { all: Visit[]; visits: Visit[]; voyages: Voyage[]; open: LogEntry[] } {
  const visits = findVisits(log, ports);
  const berthed = visits.filter(({ firstBerth }) => firstBerth >= 0);
  if (berthed.length < 3) return { all: visits, visits: [], voyages: [], open: log };
  const head = berthed[0];
  const tail = berthed[berthed.length - 1];
  // Each keeps the run that adjoins it, which bounds its entry or exit.
  const headEnd = head.last + 1;
  const tailStart = tail.first - 1;
  return {
    all: visits,
    visits: visits.filter(({ first }) => first > head.last && first < tail.first),
    voyages: findVoyages(log, visits).filter(({ to }) => to !== head),
    open: [
      ...log.slice(0, headEnd + 1),
      { ...gapBetween(log[headEnd], log[tailStart]), doing: DOING.cut },
      ...log.slice(tailStart),
    ],
  };
}
