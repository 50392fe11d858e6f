/** How ordinary a signal is: at its place, and for its vessel. Only what came before it counts. */

import { DAY, HOUR } from '../ais/calendar.js';
import { METRES_PER_DEGREE, METRES_PER_NM, RADIANS } from '../ais/geodesy.js';
import { addToGroup } from '../util/collections.js';
import { clamp, firstAtLeast } from '../util/statistics.js';
import { kindOf } from './kinds.js';
import { type Signal, vesselsOf } from './signal.js';

export const MEMORY_SECONDS = 28 * DAY;
/** What others did in the last few days may be the same gale or blockage. Many ships in trouble at once are no less grave than one. */
const SAME_TROUBLE_SECONDS = 3 * DAY;
/** Her own signals within this time are one occasion. */
const OCCASION_SECONDS = 6 * HOUR;
/** Two precedents are chance. With each further one it is more of a habit, up to `full`. */
const PRECEDENTS = { chance: 2, full: 5 };
const MAX_SHARE = 0.85;
/** A place is a cell of this size and those around it. Ships that wait spread over a wide area. */
const CELL_METRES = { waiting: 20 * METRES_PER_NM, other: 1.5 * METRES_PER_NM };
const STEPS = [-1, 0, 1];

const shareFor = (precedents: number): number =>
  MAX_SHARE * clamp((precedents - PRECEDENTS.chance) / (PRECEDENTS.full - PRECEDENTS.chance), 0, 1);

/** A signal's precedents have its title, and are about the same zone or cable. */
const likeOf = ({ kind, title, subject }: Signal): string => [kind, title, subject].join('/');

function cellOf(signal: Signal, north = 0, east = 0): string {
  const degrees = (kindOf(signal).nature === 'delay' ? CELL_METRES.waiting : CELL_METRES.other) / METRES_PER_DEGREE;
  const row = Math.floor(signal.lat / degrees) + north;
  const column = Math.floor((signal.lon * Math.cos(row * degrees * RADIANS)) / degrees) + east;
  return `${likeOf(signal)}/${row}/${column}`;
}

export class Precedents {
  /** By cell and day, a few of the vessels. More would not change the answer. */
  private readonly byCell = new Map<string, Map<number, Set<string>>>();
  /** By vessel, the occasions in ascending order. */
  private readonly byVessel = new Map<string, number[]>();

  constructor(signals: Signal[]) {
    for (const signal of signals.toSorted((a, b) => a.start - b.start)) {
      this.addToCell(signal);
      const occasion = Math.floor(signal.start / OCCASION_SECONDS);
      for (const mmsi of vesselsOf(signal)) {
        const key = `${likeOf(signal)}/${mmsi}`;
        if (this.byVessel.get(key)?.at(-1) !== occasion) addToGroup(this.byVessel, key, occasion);
      }
    }
  }

  /** From 0 to 1. It takes several other vessels, on several days, and over longer than one gale lasts. */
  shareHere(signal: Signal): number {
    const firstDay = Math.floor((signal.start - MEMORY_SECONDS) / DAY);
    const lastDay = Math.floor((signal.start - SAME_TROUBLE_SECONDS) / DAY);
    const own = vesselsOf(signal);
    const days = new Set<number>();
    const others = new Set<string>();
    const cells = STEPS.flatMap((north) => STEPS.map((east) => cellOf(signal, north, east)));
    for (const [day, vessels] of cells.flatMap((cell) => [...(this.byCell.get(cell) ?? [])])) {
      if (day <= firstDay || day >= lastDay) continue;
      for (const mmsi of vessels) {
        if (own.includes(mmsi)) continue;
        days.add(day);
        others.add(mmsi);
      }
    }
    const span = (Math.max(...days) - Math.min(...days)) * DAY;
    return span > SAME_TROUBLE_SECONDS ? shareFor(Math.min(days.size, others.size)) : 0;
  }

  /** From 0 to 1, by her occasions before `since`. Of two vessels, it is that of the one who does it more. */
  shareForHer(signal: Signal, since: number): number {
    const counts = vesselsOf(signal).map((mmsi) => {
      const occasions = this.byVessel.get(`${likeOf(signal)}/${mmsi}`) ?? [];
      const first = firstAtLeast(occasions, (signal.start - MEMORY_SECONDS) / OCCASION_SECONDS);
      return firstAtLeast(occasions, Math.floor(since / OCCASION_SECONDS)) - first;
    });
    return shareFor(Math.max(0, ...counts));
  }

  private addToCell(signal: Signal): void {
    if (signal.mmsi === null) return;
    const cell = cellOf(signal);
    const days = this.byCell.get(cell) ?? new Map<number, Set<string>>();
    this.byCell.set(cell, days);
    const day = Math.floor(signal.start / DAY);
    const vessels = days.get(day) ?? new Set();
    days.set(day, vessels);
    if (vessels.size < 2 * PRECEDENTS.full) vessels.add(signal.mmsi);
  }
}
