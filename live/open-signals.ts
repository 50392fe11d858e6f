/** Merges a feed's detections into signals, and tells which incidents are new or changed enough to be published. */

import { HOUR, MINUTE } from '../ais/calendar.js';
import type { LogEntry } from '../ais/logbook/entry.js';
import { joinMonths } from '../ais/logbook/joining.js';
import type { DetectionSettings } from '../ais/settings.js';
import type { Chain } from '../detection/chains.js';
import { type Incident, incidentsOf } from '../detection/incidents.js';
import { finishSignal, natureOf } from '../detection/kinds.js';
import type { VesselFacts } from '../detection/ranking.js';
import { MEMORY_SECONDS } from '../detection/rarity.js';
import { aboutOf, mergeDetections, type Signal, vesselsOf } from '../detection/signal.js';

interface Entry {
  signal: Signal;
  /** Its end and score when it was last published. */
  told?: Pick<Signal, 'end' | 'score'>;
  /** When it last changed, by the wall clock. */
  touchedAt: number;
}

/** Plain data, so that it can be saved. */
export interface SignalState {
  /** The latest signal for each kind, vessels and subject. */
  open: Map<string, Entry>;
  past: Entry[];
  /** The logs of the vessels that have signals. They reach further back than the detector's tracks. */
  logs: Map<string, LogEntry[]>;
  /** The vessels that are watched for what comes next: the feed's time at which each is next ranked, and at which the watch ends. */
  watches: Map<string, { dueAt: number; until: number }>;
}

/** An incident is ranked and published again after this much of the feed's time, or when a score is this much higher. */
const REPUBLISH_SECONDS = 5 * MINUTE;
const REPUBLISH_SCORE = 0.05;
/** What comes later than this after a signal is left to the lake's stages. */
const WATCH_SECONDS = HOUR;
const MAX_PAST_ENTRIES = 20_000;
const MAX_LOG_ENTRIES = 200;

/** A signal's precedents lie in its own square degree and the eight around it. */
const squareAt = (lat: number, lon: number): number => Math.floor(lat) * 1000 + Math.floor(lon);
const STEPS = [-1, 0, 1];
const squaresAround = ({ lat, lon }: Signal): number[] =>
  STEPS.flatMap((north) => STEPS.map((east) => squareAt(lat + north, lon + east)));

/** A kept log, brought up to date with the log of the last hours. */
function extended(kept: LogEntry[], recent: LogEntry[], maxKnots: number): LogEntry[] {
  if (recent.length === 0) return kept;
  const { start } = recent[0];
  const earlier = kept
    .filter((entry) => entry.start < start)
    .map((entry) => ({ ...entry, end: Math.min(entry.end, start) }));
  return joinMonths([...earlier, ...recent], maxKnots).slice(-MAX_LOG_ENTRIES);
}

export class OpenSignals {
  private readonly changed = new Set<Entry>();
  /** The vessels whose incidents must be ranked again, each with the time before which nothing of hers is news. */
  private readonly due = new Map<string, number>();

  constructor(readonly state: SignalState = { open: new Map(), past: [], logs: new Map(), watches: new Map() }) {}

  add(detection: Signal): void {
    const about = aboutOf(detection);
    const open = this.state.open.get(about);
    const merged = open ? mergeDetections([open.signal, detection].sort((a, b) => a.start - b.start)) : [];
    if (open && merged.length === 1) {
      open.signal = merged[0];
      this.changed.add(open);
      return;
    }
    const entry = { signal: detection, touchedAt: 0 };
    // An earlier signal that is still in the vessel's track is detected again and again.
    const isEarlier = open !== undefined && open.signal.start > detection.start;
    if (isEarlier && this.isPast(detection)) return;
    this.changed.add(entry);
    if (open) this.state.past.push(isEarlier ? entry : open);
    if (!isEarlier) this.state.open.set(about, entry);
  }

  /** Call it when a vessel has been heard, with her newest time. */
  heard(mmsi: string, newest: number): void {
    const watch = this.state.watches.get(mmsi);
    if (!watch || newest < watch.dueAt) return;
    this.markDue(mmsi, watch.until - WATCH_SECONDS);
    watch.dueAt = newest + REPUBLISH_SECONDS;
    if (newest > watch.until) this.state.watches.delete(mmsi);
  }

  /** The incidents to publish since the last call. `recent` gives the logs of the last hours. */
  takeNews(settings: DetectionSettings, recent: VesselFacts, now: number): Incident[] {
    this.noteChanges(settings, now);
    if (this.due.size === 0) return [];
    const signals = this.signalsAround().flatMap((signal) => finishSignal(signal, settings) ?? []);
    // The other vessel of a pair may have symptoms of the same incident.
    const ofDue = signals.filter((signal) => vesselsOf(signal).some((mmsi) => this.due.has(mmsi)));
    const vessels = new Set(ofDue.flatMap(vesselsOf));
    const { logs } = this.state;
    for (const mmsi of vessels)
      logs.set(mmsi, extended(logs.get(mmsi) ?? [], recent.logOf(mmsi), settings.tracks.maxKnots));

    const facts = { roleOf: recent.roleOf, logOf: (mmsi: string) => logs.get(mmsi) ?? [] };
    const isWanted = (chain: Chain): boolean => vesselsOf(chain.signals[0]).some((mmsi) => vessels.has(mmsi));
    const isCurrent = ({ signals: own }: Incident): boolean =>
      own.some((signal) => vesselsOf(signal).some((mmsi) => signal.end >= Number(this.due.get(mmsi))));
    const news = incidentsOf(signals, facts, settings, isWanted).filter(isCurrent);
    this.due.clear();
    return news;
  }

  /** Closes the signals that have not changed for an hour, and drops the oldest past ones. */
  forget(now: number): void {
    const { open, past, logs, watches } = this.state;
    for (const [about, entry] of open) {
      if (entry.touchedAt > now - HOUR) continue;
      open.delete(about);
      past.push(entry);
    }
    this.state.past = past.filter(({ touchedAt }) => touchedAt > now - MEMORY_SECONDS).slice(-MAX_PAST_ENTRIES);
    const vessels = new Set([...this.state.past, ...open.values()].flatMap(({ signal }) => vesselsOf(signal)));
    for (const kept of [logs, watches]) for (const mmsi of kept.keys()) if (!vessels.has(mmsi)) kept.delete(mmsi);
  }

  private markDue(mmsi: string, since: number): void {
    this.due.set(mmsi, Math.min(since, this.due.get(mmsi) ?? since));
  }

  private isPast(detection: Signal): boolean {
    const about = aboutOf(detection);
    const overlaps = ({ start, end }: Signal): boolean => start <= detection.end && end >= detection.start;
    return this.state.past.some(({ signal }) => overlaps(signal) && aboutOf(signal) === about);
  }

  /** Marks the vessels of signals that changed enough as due. */
  private noteChanges(settings: DetectionSettings, now: number): void {
    const { watches } = this.state;
    for (const entry of this.changed) {
      entry.touchedAt = now;
      const { told } = entry;
      const signal = finishSignal(entry.signal, settings);
      if (!signal) continue;
      const isMuchTheSame =
        told && signal.score < told.score + REPUBLISH_SCORE && signal.end < told.end + REPUBLISH_SECONDS;
      if (isMuchTheSame) continue;
      entry.told = { end: signal.end, score: signal.score };
      for (const mmsi of vesselsOf(signal)) {
        this.markDue(mmsi, signal.end);
        if (natureOf(signal))
          watches.set(mmsi, { dueAt: signal.end + REPUBLISH_SECONDS, until: signal.end + WATCH_SECONDS });
      }
    }
    this.changed.clear();
  }

  /** The signals that may bear on the due vessels' incidents: their own, others of their kinds nearby, and all jumps. */
  private signalsAround(): Signal[] {
    const all = [...this.state.past, ...this.state.open.values()].map(({ signal }) => signal);
    const isOwn = ({ mmsi, otherMmsi }: Signal): boolean => this.due.has(mmsi ?? '') || this.due.has(otherMmsi ?? '');
    const own = all.filter(isOwn);
    const squares = new Set(own.flatMap(squaresAround));
    const kinds = new Set(own.map(({ kind }) => kind));
    const isNearby = ({ kind, lat, lon }: Signal): boolean => kinds.has(kind) && squares.has(squareAt(lat, lon));
    const hasJumps = own.some(({ claimed }) => claimed);
    return all.filter((signal) => isOwn(signal) || isNearby(signal) || (hasJumps && signal.claimed));
  }
}
