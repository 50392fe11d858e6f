/** What a kind of anomaly is. Each has one file in ais/rules/, and fills in the hooks that it needs. */

import { roundTo } from '../../util/statistics.js';
import type { Area, Line } from '../areas.js';
import { HOUR, type Period } from '../calendar.js';
import { CELL_DEGREES, type Position } from '../geodesy.js';
import { type Leg, middleOf } from '../legs.js';
import type { PlaceIndex } from '../place-index.js';
import type { Segmentation } from '../segments.js';
import type { Setting } from '../setting.js';
import type { Track } from '../track.js';
import type { UsualTraffic } from '../usual-traffic.js';
import type { Vessel } from '../vessel.js';
import { type Detection, type Episode, vesselsOf } from './episodes.js';

/** What a rule saw. `severity` is how many times its threshold that was; `baseScore` takes the place of the rule's score. */
export type Observation = Omit<Detection, 'kind' | 'score'> & { severity?: number; baseScore?: number };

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
  legs: Leg[];
  /** The same, and also the long legs between reports that satellites heard. */
  sparseLegs: Leg[];
}
export type PairContext = Surroundings & { vesselOf(key: number): Vessel };

export interface MonthContext {
  month: Period;
  /** Runs SQL over the views that the anomalies stage defines. */
  rows<Row>(query: string): AsyncIterable<Row>;
}

/** A vessel's position and motion at one report. */
export interface Fix extends Position {
  /** The vessel's key. */
  key: number;
  time: number;
  /** Its velocity, in knots. */
  east: number;
  north: number;
  /** Over the leg before: the speed that it lost, and the degrees that it turned in a minute. */
  lostKnots: number;
  turnRate: number;
  /** A bit for each check that applies to it. */
  checks: number;
}

export interface PairCheck {
  reachMetres: number;
  /** How old the other vessel's fix may be. */
  maxAgeSeconds: number;
  admits(fix: Fix, knots: number): boolean;
  /** `east` and `north` are the metres to where the other vessel is reckoned to be. */
  compare(fix: Fix, other: Fix, east: number, north: number): Omit<Observation, 'end' | 'lat' | 'lon'> | undefined;
  /** For what shows only in a vessel's later fixes. Is called after each fix has been compared. */
  followUp?(fix: Fix): (Observation & { otherKey: number })[];
}

/** When episodes are routine, and so not reported: a group of them, such as those in one place, has `limit` distinct occasions, such as vessels. */
export interface Routine {
  limit: number;
  groupsOf(episode: Episode): string[];
  occasionOf(episode: Episode): unknown;
}

export interface Rule<Name extends string = string> {
  kind: string;
  title: string;
  /** For the manual. */
  firesWhen: string;
  /** The score of a case that only just meets the rule: a judgement of how much it matters. From 5 it is of high priority. */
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
  /** Whether the last few reports are enough to show it. A feed that is too busy to check everything at once checks these rules first. */
  isPrompt?: boolean;
  /** For such a feed: if the newest legs may be part of a case, the time at which their vessel must have a full check. */
  dueAt?(context: SegmentContext, thresholds: Record<Name, number>): number | undefined;
  /** How long after its end a case may first show. A live feed looks back this far. */
  hindsightSeconds?: number;
  /** For a rule whose length is known only once days are joined. A shorter episode is dropped. */
  minSeconds?(thresholds: Record<Name, number>): number;
  /** Makes episodes of this kind out of others, and returns all that remain. */
  combine?(episodes: Episode[], thresholds: Record<Name, number>): Episode[];
  /** The kinds that are its symptoms. They are not listed beside it, for the same vessel and time. */
  explains?: string[];
  routines?(thresholds: Record<Name, number>): Routine[];
}

export const defineRule = <Name extends string = never>(rule: Rule<Name>): Rule<Name> => rule;

/** Values by group and name. */
export type RuleSettings = Record<string, Record<string, number>>;

export const thresholdsOf = <Name extends string>(rule: Rule<Name>, settings: RuleSettings): Record<Name, number> =>
  settings[rule.group ?? ''];

/** Ten times the threshold adds one to the score, which is the most. */
export const scoreFor = (base: number, severity = 1): number =>
  roundTo(base + Math.log10(Math.min(10, Math.max(1, severity))), 4);

export function toDetection<Seen extends Observation>(
  rule: Rule,
  { severity, baseScore, ...seen }: Seen,
  vesselsNearby = 0,
) {
  // It is rarer in a place where many other vessels passed than in one of which nothing is known.
  const rarity = Math.min(MAX_RARITY, 0.1 * Math.log10(1 + vesselsNearby));
  return { ...seen, kind: rule.kind, score: scoreFor((baseScore ?? rule.score) + rarity, severity) };
}

const MAX_RARITY = 0.25;

/** What any trouble with a ship's movement also looks like. */
export const ODD_MOVEMENT = ['autoencoder', 'unusual_speed', 'off_route', 'sharp_turn', 'stop_in_lane', 'loitering'];

/** Routine if this many different vessels do it in one cell. Cells overlap, so that no border splits such a group. */
export const commonHere = (vessels: number, degrees = CELL_DEGREES): Routine => ({
  limit: vessels,
  groupsOf: ({ lat, lon }) =>
    [0, degrees / 2].flatMap((north) =>
      [0, degrees / 2].map(
        (east) => `${north}/${east}/${neighbourhoodOf({ lat: lat + north, lon: lon + east }, degrees)}`,
      ),
    ),
  occasionOf: ({ mmsi, otherMmsi }) => [mmsi, otherMmsi].join(),
});

/** Routine if it happens to one vessel in this many different hours of a month. It is then part of her work. */
export const habitual = (times: number): Routine => ({
  limit: times,
  groupsOf: vesselsOf,
  occasionOf: ({ end }) => Math.floor(end / HOUR),
});

/** Ships that wait for orders or for a berth drift over an area about this wide. */
export const WAITING_AREA_DEGREES = 1;

export const neighbourhoodOf = ({ lat, lon }: Position, degrees = CELL_DEGREES): string =>
  [lat, lon].map((each) => Math.floor(each / degrees)).join();

/** In a reason, stands for the length of the whole episode, which no single day knows. */
export const DURATION = '{duration}';

export function observedOver(run: Leg[], severity: number, reason: string): Observation {
  const { lat, lon } = middleOf(run);
  return { start: run[0].start, end: run[run.length - 1].end, lat, lon, severity, reason };
}
