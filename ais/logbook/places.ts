/**
 * What kind of place a vessel lay at. No list has the world's berths and locks, and the status that crews set is often stale. But
 * a moored ship lies still and an anchored one swings, ships leave a lock by its other end, and nobody sails through a berth.
 */

import { addToGroup } from '../../util/collections.js';
import { clamp } from '../../util/statistics.js';
import { DAY, HOUR, MINUTE, type Period } from '../calendar.js';
import { STATUS } from '../codes.js';
import { displaced, METRES_PER_DEGREE, type Position, RADIANS, wrapDegrees } from '../geodesy.js';
import { DOING, type LogEntry, secondsOf } from './entry.js';

/** A vessel that stops for less has only paused, unless it is at a known berth, as a ferry is. */
export const MIN_BERTH_SECONDS = 10 * MINUTE;
/** Wind and tide need this long to swing a ship. */
const MIN_SWING_SECONDS = 1.5 * HOUR;
const STILL_METRES = 10;
const SWINGING_METRES = 25;
/** The coastlines lack most piers, and an antenna is a beam away from the fenders. */
const QUAY_METRES = 200;
const ALONGSIDE_METRES = 80;
/** The longest jetties. Further out, a still ship is at a platform or holding her position. */
const MAX_JETTY_METRES = 2500;
const SPOT_METRES = 120;
/** A passage through a lock takes no longer, turns by no more, and has land this near on both sides. */
const LOCK = { seconds: 2 * HOUR, degrees: 30, bankMetres: 300 };
/** A short call along a river looks just like a lock. A ship never makes one, a tug or a boat may, and a ferry does all day. */
const SAY_ON_LOCKS = { ship: 1, boat: 0.34, ferry: 0 };
export type Caller = keyof typeof SAY_ON_LOCKS;
/** A ship may be kept in a known lock for this long. */
const MAX_LOCK_SECONDS = 6 * HOUR;
/** Vessels are in the habit of lying at a spot if they come back after it was empty for a while, or if one stays for many days. */
const HABIT = { emptySeconds: HOUR, staySeconds: 10 * DAY };

function spotOf({ lat, lon }: Position, north = 0): number {
  const row = Math.floor((lat * METRES_PER_DEGREE) / SPOT_METRES) + north;
  const eastScale = Math.cos(((row * SPOT_METRES) / METRES_PER_DEGREE) * RADIANS);
  return row * 1e6 + Math.floor((lon * METRES_PER_DEGREE * eastScale) / SPOT_METRES);
}

const STEPS = [-1, 0, 1];
const spotsAround = (place: Position): number[] =>
  STEPS.flatMap((north) => STEPS.map((east) => spotOf(place, north) + east));

const declaredBy = ({ status }: LogEntry): number =>
  Number(status === STATUS.moored) - Number(status === STATUS.anchored);

/** 1 if the stay suggests a berth, -1 an anchorage, and 0 neither. */
function evidenceOf(rest: LogEntry): number {
  const declared = declaredBy(rest);
  if (secondsOf(rest) < MIN_SWING_SECONDS) return declared;
  // In a river, an anchored ship is held still by the stream.
  if (rest.swingMetres <= STILL_METRES) return declared || 1;
  return rest.swingMetres >= SWINGING_METRES ? -1 : declared;
}

/** Each vessel has at most one vote on a spot, however often it lies there. */
class Votes {
  private readonly bySpot = new Map<number, number>();

  cast(restsOfVessel: LogEntry[], opinionOf: (rest: LogEntry) => number, most = 1): void {
    const own = new Map<number, number>();
    for (const rest of restsOfVessel) own.set(spotOf(rest), (own.get(spotOf(rest)) ?? 0) + opinionOf(rest));
    for (const [spot, sum] of own) this.bySpot.set(spot, (this.bySpot.get(spot) ?? 0) + clamp(sum, -1, most));
  }

  around(place: Position): number {
    return spotsAround(place).reduce((sum, spot) => sum + (this.bySpot.get(spot) ?? 0), 0);
  }
}

/** Learns from all vessels' rests, and then tells what each rest was. */
export class Places {
  private readonly forBerth = new Votes();
  private readonly forLock = new Votes();
  private readonly stays = new Map<number, Period[]>();
  private readonly shores = new Map<number, number>();

  /** `metresFromQuay` is negative inland, which rivers and docks count as. */
  constructor(private readonly metresFromQuay: (place: Position) => number) {}

  learn(restsOfVessel: LogEntry[], caller: Caller): void {
    this.forBerth.cast(restsOfVessel, evidenceOf);
    const stays = restsOfVessel.filter((rest) => secondsOf(rest) >= MIN_BERTH_SECONDS);
    this.forLock.cast(stays, (stay) => (this.looksLikeLock(stay) ? 1 : -1), SAY_ON_LOCKS[caller]);
    for (const stay of stays) addToGroup(this.stays, spotOf(stay), { start: stay.start, end: stay.end });
  }

  /** Whether `kindOf` needs to know if others sail through this rest's place. */
  dependsOnTraffic(rest: LogEntry): boolean {
    return this.mayBeLock(rest) || this.mayBeHalt(rest);
  }

  /** One of DOING: `lock`, `halt`, `berth`, or else `rest`. */
  kindOf(rest: LogEntry, isFairway: boolean): number {
    if (!isFairway && this.mayBeLock(rest)) return DOING.lock;
    if (isFairway && this.mayBeHalt(rest)) return DOING.halt;
    return this.isBerth(rest) ? DOING.berth : DOING.rest;
  }

  /** Whether vessels have shown it to be a berth, and not only the chart. */
  isKnownBerth(place: Position): boolean {
    return this.forBerth.around(place) > 0;
  }

  private looksLikeLock(stay: LogEntry): boolean {
    const goesOn = Math.abs(wrapDegrees(stay.courseOut - stay.courseIn)) <= LOCK.degrees;
    if (!goesOn || secondsOf(stay) > LOCK.seconds) return false;
    const banks = [-90, 90].map((side) => displaced(stay, stay.courseIn + side, LOCK.bankMetres));
    return [stay, ...banks].every((place) => this.shoreMetres(place) <= ALONGSIDE_METRES);
  }

  private mayBeLock(rest: LogEntry): boolean {
    return secondsOf(rest) <= MAX_LOCK_SECONDS && this.forLock.around(rest) >= 1;
  }

  /** She was heard to stop, nothing shows her moored or at anchor, and vessels do not usually lie there. */
  private mayBeHalt(rest: LogEntry): boolean {
    const isExplained = declaredBy(rest) !== 0 || evidenceOf(rest) < 0;
    return secondsOf(rest) >= MIN_BERTH_SECONDS && !Number.isNaN(rest.cameIn) && !isExplained && !this.isHabit(rest);
  }

  private isHabit(place: Position): boolean {
    const stays = spotsAround(place).flatMap((spot) => this.stays.get(spot) ?? []);
    const [first] = stays.sort((a, b) => a.start - b.start);
    let occupiedUntil = first.end;
    for (const { start, end } of stays) {
      if (start > occupiedUntil + HABIT.emptySeconds) return true;
      occupiedUntil = Math.max(occupiedUntil, end);
    }
    return occupiedUntil - first.start >= HABIT.staySeconds;
  }

  private isBerth(rest: LogEntry): boolean {
    if (secondsOf(rest) < MIN_BERTH_SECONDS && !this.isKnownBerth(rest)) return false;
    const shore = this.shoreMetres(rest);
    if (shore > MAX_JETTY_METRES) return false;

    // Tugs shuffle about at a quay, which must not make it an anchorage. Inland, the chart cannot tell quay from river.
    if (Math.abs(shore) <= ALONGSIDE_METRES && declaredBy(rest) >= 0) return true;
    return this.forBerth.around(rest) + (shore <= QUAY_METRES ? 0.75 : 0) + evidenceOf(rest) / 2 > 0;
  }

  /** From the middle of a small square, so that the answer does not depend on which stay asked first. */
  private shoreMetres({ lat, lon }: Position): number {
    const row = Math.round(lat * 2000);
    const column = Math.round(lon * 2000);
    const key = row * 1e6 + column;
    if (!this.shores.has(key)) this.shores.set(key, this.metresFromQuay({ lat: row / 2000, lon: column / 2000 }));
    return this.shores.get(key) as number;
  }
}
