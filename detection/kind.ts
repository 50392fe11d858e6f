/** What a kind of signal is. Each has one file in signals/, and fills in the hooks that it needs. */

import type { Area, Line } from '../ais/areas.js';
import type { Period } from '../ais/calendar.js';
import { type Leg, middleOf } from '../ais/legs.js';
import type { PackedLog } from '../ais/logbook/packed-log.js';
import type { PlaceIndex } from '../ais/place-index.js';
import type { Segmentation } from '../ais/segments.js';
import type { Setting } from '../ais/setting.js';
import type { SettingGroups } from '../ais/settings.js';
import type { Track } from '../ais/track.js';
import type { UsualTraffic } from '../ais/usual-traffic.js';
import type { Vessel } from '../ais/vessel.js';
import { type Waters, watersAt } from '../ais/waters.js';
import { clamp, roundTo } from '../util/statistics.js';
import { lastOf, type SailedLeg } from './legs.js';
import type { PairCheck } from './pairs/fixes.js';
import type { Detection, Nature, Signal } from './signal.js';

/** From 0 to 1: how ordinary something is in each kind of waters. */
type UsualIn = Partial<Record<Waters, number>>;

/** What a hook saw. `strength` is how many times its threshold that was. `gravity` and `usualIn` override its kind's. */
export type Observation = Omit<Detection, 'kind' | 'score'> & {
  strength?: number;
  gravity?: number;
  usualIn?: UsualIn;
};

export type VesselObservation = Observation & Pick<Signal, 'mmsi' | 'otherMmsi'>;

export interface Surroundings {
  places: PlaceIndex;
  zones: { name: string; area: Area }[];
  /** Cables and pipelines. */
  cables: { name: string; line: Line }[];
  usualFor(vessel: Vessel): UsualTraffic;
}

export type VesselContext = Surroundings & Segmentation & { vessel: Vessel; track: Track };
export interface SegmentContext extends Surroundings {
  vessel: Vessel;
  usual: UsualTraffic;
  segment: Track;
  legs: SailedLeg[];
}
export type PairContext = Surroundings & { vesselOf(key: number): Vessel };

/**
 * Its tables `activity`, `sightings`, `feed_hours` and `vessel_days` reach beyond the month, and `month_days` and `particulars` do not.
 * All but `sightings` have the column `sea`. Vessels are compared only within one, so that another sea's traffic hides no outage here.
 */
export interface MonthContext {
  month: Period;
  run(statements: string): Promise<void>;
  rows<Row>(query: string): AsyncIterable<Row>;
  places: PlaceIndex;
  /** By MMSI, its main hull's log in this month and the next. `isShared` if it has another hull. */
  logsOf(mmsis: string[]): Promise<Map<string, { log: PackedLog; isShared: boolean }>>;
}

/** Signals of one topic and vessel can be one incident. */
export type Topic = 'movement' | 'reports' | 'particulars' | 'identity' | 'silence' | 'zone' | 'traffic';

export interface Kind<Name extends string = string> {
  kind: string;
  title: string;
  /** Its title unless it ranks high, for a kind whose name would otherwise claim too much. */
  titleInDoubt?: string;
  /** For the manual. */
  firesWhen: string;
  /** The score of a case that only just fires and that nothing explains: a judgement of how much it matters. */
  gravity: number;
  topic: Topic;
  nature?: Nature;
  usualIn?: UsualIn;
  /** Whether tugs, ferries, fishing boats and yachts do it in their daily work. */
  isUsualForCraft?: boolean;
  /** The settings are called `group.threshold`. One named `minMinutes` also tells a live feed how much track to keep. */
  group?: string;
  thresholds?: Record<Name, Setting>;
  detect?(context: SegmentContext, thresholds: Record<Name, number>): Observation[];
  /** For what shows only in all of a vessel's reports together. */
  detectInReports?(context: VesselContext, thresholds: Record<Name, number>): Observation[];
  detectInPairs?(context: PairContext, thresholds: Record<Name, number>): PairCheck<Observation>;
  detectInMonth?(context: MonthContext, thresholds: Record<Name, number>): AsyncIterable<VesselObservation>;
  /** For what shows only in several other signals together. */
  detectInSignals?(signals: Signal[], thresholds: Record<Name, number>): VesselObservation[];
  /** Whether the last few reports are enough to show it. A feed that is too busy to check everything at once checks these first. */
  isPrompt?: boolean;
  /** For such a feed: if the newest legs may be part of a case, the time at which their vessel must have a full check. */
  dueAt?(context: SegmentContext, thresholds: Record<Name, number>): number | undefined;
  /** How long after its end a case may first show. A live feed looks back this far. */
  hindsightSeconds?: number;
  /** For a kind whose length is known only once days are joined. A shorter run is no signal. */
  minSeconds?(thresholds: Record<Name, number>): number;
}

export const defineKind = <Name extends string = never>(kind: Kind<Name>): Kind<Name> => kind;

export const thresholdsOf = <Name extends string>(kind: Kind<Name>, settings: SettingGroups): Record<Name, number> =>
  settings[kind.group ?? ''];

/** Ten times the threshold adds one to the score, which is the most. */
export const scoreFor = (gravity: number, strength = 1): number =>
  roundTo(gravity + Math.log10(clamp(strength, 1, 10)), 4);

export function toDetection<Seen extends Observation>(kind: Kind, { strength, gravity, usualIn, ...seen }: Seen) {
  return { ...seen, kind: kind.kind, score: scoreFor(gravity ?? kind.gravity, strength) };
}

/** The same, with how ordinary its kind is in its waters. What the hook itself knew of the place counts if that is more. */
export function toPlacedDetection(kind: Kind, seen: Observation, places: PlaceIndex, usual: UsualTraffic): Detection {
  const inWaters = (seen.usualIn ?? kind.usualIn)?.[watersAt(seen, places, usual)] ?? 0;
  return { ...toDetection(kind, seen), usualHere: Math.max(inWaters, seen.usualHere ?? 0) };
}

/** In a reason, stands for the length of the whole signal, which no single day knows. */
export const DURATION = '{duration}';

export function observedOver(run: Leg[], strength: number, reason: string): Observation {
  const { lat, lon } = middleOf(run);
  return { start: run[0].start, end: lastOf(run).end, lat, lon, strength, reason };
}
