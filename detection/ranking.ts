/** The one function that ranks a signal: by its gravity, by how rare it is here and for her, and by what came next. */

import { HOUR } from '../ais/calendar.js';
import { metresBetween } from '../ais/geodesy.js';
import type { LogEntry } from '../ais/logbook/entry.js';
import { firstAtLeast, roundTo } from '../util/statistics.js';
import { byStart, type Chain } from './chains.js';
import { kindOf, natureOf } from './kinds.js';
import { type Priority, priorityOf } from './priority.js';
import { Precedents } from './rarity.js';
import type { Role } from './roles.js';
import { SEQUEL_SECONDS, sequelOf } from './sequel.js';
import { type Signal, vesselsOf } from './signal.js';

/** What the ranking needs to know of each vessel, by MMSI. */
export interface VesselFacts {
  roleOf(mmsi: string): Role;
  /** In order of time. Empty if there is none. */
  logOf(mmsi: string): LogEntry[];
}

export type RankedSignal = Signal & { title: string; priority: Priority };

/** What is wholly ordinary sinks to this score, and stays in the list. */
const FLOOR = 2;
/** How ordinary it is for a craft to do what craft do, and for a boat to lie by her gear. */
const USUAL_FOR = { craft: 0.7, gear: 0.95 };
/** Others have stopped behind her if they did so this near, and this soon. */
const QUEUE = { metres: 15_000, seconds: 3 * HOUR };

export class Ranking {
  private readonly precedents: Precedents;
  private readonly stops: Signal[];
  private readonly stopTimes: number[];

  /** `signals` are all that are known, of every vessel. */
  constructor(
    signals: Signal[],
    private readonly facts: VesselFacts,
  ) {
    this.precedents = new Precedents(signals);
    this.stops = signals.filter((signal) => natureOf(signal) === 'obstruction').sort(byStart);
    this.stopTimes = this.stops.map(({ start }) => start);
  }

  rank(signal: Signal, chain: Chain): RankedSignal {
    const { title, titleInDoubt = title } = kindOf(signal);
    const logs = natureOf(signal) ? vesselsOf(signal).map((mmsi) => this.facts.logOf(mmsi)) : [];
    const sequel = sequelOf(signal, { logs, until: chain.end + SEQUEL_SECONDS, queue: () => this.queueBehind(signal) });
    const usualHere = Math.max(signal.usualHere ?? 0, sequel.isBorneOut ? 0 : this.precedents.shareHere(signal));
    const usualForHer = Math.max(this.usualForRole(signal), this.precedents.shareForHer(signal, chain.start));
    const unexplained = (1 - usualHere) * (1 - usualForHer) * (1 - sequel.explains);

    const discounted = Math.min(signal.score, FLOOR + (signal.score - FLOOR) * unexplained);
    // What came next counts whoever she is.
    const score = roundTo(discounted + sequel.adds * (1 - usualHere), 4);
    const priority = priorityOf(score);
    const reason = [signal.reason, sequel.words].filter(Boolean).join('; ');
    return { ...signal, score, priority, reason, title: signal.title ?? (priority === 'high' ? title : titleInDoubt) };
  }

  private usualForRole(signal: Signal): number {
    if (signal.mmsi === null || natureOf(signal) === 'distress') return 0;
    const roles = vesselsOf(signal).map((mmsi) => this.facts.roleOf(mmsi));
    const actors = signal.actor === undefined ? roles : [roles[signal.actor]];
    const asCraft = kindOf(signal).isUsualForCraft ? actors.map(({ craft }) => USUAL_FOR.craft * craft) : [];
    return Math.max(...asCraft, ...roles.map(({ gear }) => USUAL_FOR.gear * gear));
  }

  private queueBehind(signal: Signal): number {
    const first = firstAtLeast(this.stopTimes, signal.start);
    const end = firstAtLeast(this.stopTimes, signal.start + QUEUE.seconds);
    const behind = this.stops.slice(first, end).filter((stop) => metresBetween(stop, signal) <= QUEUE.metres);
    return new Set(behind.map(({ mmsi }) => mmsi).filter((mmsi) => mmsi !== signal.mmsi)).size;
  }
}
