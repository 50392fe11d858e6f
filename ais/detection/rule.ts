/** What a kind of anomaly is. Each has one file in ais/rules/, and fills in the hooks that it needs. */

import type { Area } from '../areas.js';
import type { Period } from '../calendar.js';
import type { Position } from '../geodesy.js';
import { type Leg, middleOf } from '../legs.js';
import type { PlaceIndex, Vessel } from '../place-index.js';
import type { Segmentation } from '../segments.js';
import type { Setting } from '../setting.js';
import { roundTo } from '../statistics.js';
import type { Track } from '../track.js';
import type { Detection, Episode } from './episodes.js';

/** What a rule saw. `severity` is how many times its threshold that was. */
export type Observation = Omit<Detection, 'kind' | 'score'> & { severity?: number };

export interface Surroundings {
  places: PlaceIndex;
  zones: { name: string; area: Area }[];
}

export type VesselContext = Surroundings & Segmentation & { vessel: Vessel; track: Track };
export type SegmentContext = Surroundings & { vessel: Vessel; segment: Track; legs: Leg[] };
export type PairContext = Surroundings & { vesselOf(key: number): Vessel };

export interface MonthContext {
  month: Period;
  /** Runs SQL over the views that the anomalies stage defines. */
  rows<Row>(query: string): AsyncIterable<Row>;
}

/** A vessel as one report, and the leg that led to it, show it. Velocity is in knots. */
export type Fix = Position & Record<'key' | 'time' | 'east' | 'north', number>;

export interface PairCheck {
  reachMetres: number;
  /** How old the other vessel's fix may be. */
  maxAgeSeconds: number;
  admits(fix: Fix, knots: number): boolean;
  /** `east` and `north` are the metres to where the other vessel is reckoned to be. */
  compare(fix: Fix, other: Fix, east: number, north: number): Omit<Observation, 'end' | 'lat' | 'lon'> | undefined;
}

export interface Rule<Name extends string = string> {
  kind: string;
  title: string;
  /** For the manual. */
  firesWhen: string;
  /** Where a case that only just meets the rule ranks: a judgement of how much it matters, on the autoencoder's scale. */
  score: number;
  /** The settings are called `group.threshold`. One named `minMinutes` also tells a live feed how much track to keep. */
  group?: string;
  thresholds?: Record<Name, Setting>;
  detect?(context: SegmentContext, thresholds: Record<Name, number>): Observation[];
  /** For what shows only in all of a vessel's reports together. */
  detectInReports?(context: VesselContext, thresholds: Record<Name, number>): Observation[];
  detectInPairs?(context: PairContext, thresholds: Record<Name, number>): PairCheck;
  detectInMonth?(
    context: MonthContext,
    thresholds: Record<Name, number>,
  ): AsyncIterable<Observation & Pick<Episode, 'mmsi'>>;
  /** For a rule whose length is known only once days are joined. A shorter episode is dropped. */
  minSeconds?(thresholds: Record<Name, number>): number;
  /** Episodes are routine, and not reported, where a group of them has `limit` distinct occasions. */
  routine?: {
    limit(thresholds: Record<Name, number>): number;
    groupOf(episode: Episode): unknown;
    occasionOf(episode: Episode): unknown;
  };
}

export const defineRule = <Name extends string = never>(rule: Rule<Name>): Rule<Name> => rule;

/** Values by group and name. */
export type RuleSettings = Record<string, Record<string, number>>;

export const thresholdsOf = <Name extends string>(rule: Rule<Name>, settings: RuleSettings): Record<Name, number> =>
  settings[rule.group ?? ''];

/** Ten times the threshold adds one to the score, which is the most. */
export const scoreFor = (rule: Rule, severity = 1): number =>
  roundTo(rule.score + Math.log10(Math.min(10, Math.max(1, severity))), 4);

export function toDetection<Seen extends Observation>(rule: Rule, { severity, ...seen }: Seen) {
  return { ...seen, kind: rule.kind, score: scoreFor(rule, severity) };
}

/** In a reason, stands for the length of the whole episode, which no single day knows. */
export const DURATION = '{duration}';

export function observedOver(run: Leg[], severity: number, reason: string): Observation {
  const { lat, lon } = middleOf(run);
  return { start: run[0].start, end: run[run.length - 1].end, lat, lon, severity, reason };
}
