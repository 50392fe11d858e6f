/**
 * Checks a feed's reports as they arrive, with the same signals and models as a backfill. Nothing is held back: a late report
 * is put in its place, and its vessel is checked again. Only one that is behind the vessel's watermark, its newest time
 * less the allowed lateness, is left to the lake's stages.
 *
 * A full check runs every signal and model on a vessel's recent track. When the feed is too busy for that, vessels take turns
 * at it, and meanwhile get a prompt check: only the signals that need no more than the newest legs.
 */

import { ALL_TIME, HOUR, MINUTE, type Period } from '../ais/calendar.js';
import { codeOf, isVesselStation, STATUS_CODES, TYPE_CODES, VESSEL_TYPES, type VesselClass } from '../ais/codes.js';
import { wrapDegrees } from '../ais/geodesy.js';
import { MAX_LEG_SECONDS } from '../ais/legs.js';
import { logOfTrack } from '../ais/logbook/track-log.js';
import { cleanCog, cleanHeading, cleanSog, isUsablePosition, LIMITS } from '../ais/readings.js';
import type { FeedReport } from '../ais/report.js';
import { isInFuture } from '../ais/report-time.js';
import type { Settings } from '../ais/settings.js';
import { sliceTrack } from '../ais/track.js';
import { isGear, type Vessel } from '../ais/vessel.js';
import type { Incident } from '../detection/incidents.js';
import { type SegmentContext, type Surroundings, thresholdsOf } from '../detection/kind.js';
import { KINDS, kindOf } from '../detection/kinds.js';
import type { Fix } from '../detection/pairs/fixes.js';
import { Proximity } from '../detection/pairs/proximity.js';
import { PairRuns } from '../detection/pairs/runs.js';
import type { VesselFacts } from '../detection/ranking.js';
import { roleOf } from '../detection/roles.js';
import type { Detection } from '../detection/signal.js';
import { detectOnTrack } from '../detection/tracks.js';
import { scoreForBudget } from '../models/calibration.js';
import type { SeaScorers } from '../models/track-scoring.js';
import { UNKNOWN_VESSEL } from '../store/lake/vessels.js';
import { firstAtLeast, roundTo } from '../util/statistics.js';
import { OpenSignals, type SignalState } from './open-signals.js';
import { insertReport, type RecentReports, thinReportsBefore, trackFrom } from './recent-track.js';

export interface DetectorContext extends Surroundings {
  settings: Settings;
  scorers?: SeaScorers;
  /** From the vessel table. */
  known: Map<number, Vessel>;
}

/** Its fields' names are part of the saved state. */
export interface VesselState {
  recent: RecentReports;
  newest: number;
  /** Her newest time before a large jump ahead, which may be a wrong clock. The watermark stays there until a later report confirms the jump. */
  beforeLeap?: number;
  /** Cutting the track at one of these keeps later windows where a backfill would put them. */
  windowStarts: number[];
  /** Before this, only one report in ten minutes is kept. */
  denseFrom?: number;
  /** The earliest report that has had only a prompt check. */
  uncheckedFrom?: number;
  /** The time at which a signal wants her to have a full check, out of turn. */
  dueAt?: number;
  /** Her latest fix, for the signals about two vessels. */
  fix?: Fix;
  /** The texts of her last report, and the status that they gave. They are slow to interpret, and seldom change. */
  said?: Pick<FeedReport, 'transceiver' | 'vessel_type' | 'vessel_name' | 'nav_status'> & { status: number };
  /** From the feed's own static data. These override the vessel table. */
  vesselClass?: VesselClass;
  lengthM?: number;
  isGear?: boolean;
  /** By the wall clock. */
  heardAt: number;
}

/** Plain data, so that it can be saved. */
export interface DetectorState {
  vessels: Map<number, VesselState>;
  signals: SignalState;
}

/** A report so far ahead of its vessel's last may be from a wrong clock. */
const LEAP_SECONDS = 60 * MINUTE;
const MAX_VESSELS = 500_000;
const FORGOTTEN_AFTER_SECONDS = 6 * HOUR;
/** A full check takes a tenth of a millisecond. With more changed vessels than this in one round, they take turns at it. */
const FULL_CHECKS_A_ROUND = 1000;
/** In such a round there is one full check for every so many changed vessels. */
const VESSELS_A_TURN = 20;
const PROMPT_KINDS = KINDS.filter(({ isPrompt }) => isPrompt);
const KINDS_WITH_DUE_TIME = KINDS.filter(({ dueAt }) => dueAt);
const mmsiOf = (key: number): string => String(key).padStart(9, '0');

export class LiveDetector {
  private readonly vessels: Map<number, VesselState>;
  private readonly signals: OpenSignals;
  /** For each vessel with new reports, the time of the earliest. */
  private readonly changedFrom = new Map<number, number>();
  /** The vessels that wait for a full check, those that have waited longest first. */
  private readonly waiting: Set<number>;
  private readonly pairRuns = new PairRuns((key, event) => this.record(key, event));
  /** The vessels that had a full check in this round. */
  private readonly checked: VesselState[] = [];
  private readonly facts: VesselFacts = {
    roleOf: (mmsi) => roleOf(this.vesselOf(Number(mmsi))),
    logOf: (mmsi) => {
      const { settings, places } = this.context;
      return logOfTrack(trackFrom(this.vessels.get(Number(mmsi))?.recent ?? []), settings.tracks, places.groundAt);
    },
  };
  private proximity!: Proximity;
  private context!: DetectorContext;
  private span = 0;

  constructor(context: DetectorContext, state?: DetectorState) {
    this.vessels = state?.vessels ?? new Map();
    this.signals = new OpenSignals(state?.signals);
    this.waiting = new Set();
    for (const [key, { uncheckedFrom }] of this.vessels) {
      if (uncheckedFrom) this.waiting.add(key);
    }
    this.use(context);
  }

  get isBehind(): boolean {
    return this.waiting.size > 0;
  }

  /** Takes new settings, zones and models. The vessels' latest fixes are put into the new grid, without being reported again. */
  use(context: DetectorContext): void {
    this.context = context;
    this.span = spanOf(context.settings);
    this.proximity = new Proximity({ ...context, vesselOf: (key) => this.vesselOf(key) }, context.settings);
    for (const { fix } of this.vessels.values())
      if (fix && this.proximity.admits(fix)) this.proximity.push(fix, () => {});
  }

  /** Returns whether the report was behind its vessel's watermark. `now` is the wall clock. */
  add(report: FeedReport, now: number): boolean {
    const { settings } = this.context;
    const { time, lat = Number.NaN, lon = Number.NaN } = report;
    const key = Number(report.mmsi);
    let state = this.vessels.get(key);
    const isSameStation = state?.said !== undefined && state.said.transceiver === report.transceiver;
    const isVessel = isSameStation || isVesselStation(key, report.transceiver);
    if (!isVessel || isInFuture(time, now)) return false;
    if (!state) {
      if (this.vessels.size >= MAX_VESSELS) return false;
      state = newState(now);
      this.vessels.set(key, state);
    }
    const watermark = (state.beforeLeap ?? state.newest) - settings.live.latenessMinutes * MINUTE;
    if (time < watermark) return true;

    state.heardAt = now;
    const status = updateStaticData(state, key, report);
    const { length_m: lengthM = Number.NaN } = report;
    if (lengthM >= LIMITS.length_m.min && lengthM <= LIMITS.length_m.max) state.lengthM = lengthM;
    if (!isUsablePosition(lat, lon)) return false;
    if (time > state.newest) {
      state.beforeLeap = state.recent.length > 0 && time - state.newest > LEAP_SECONDS ? state.newest : undefined;
      state.newest = time;
    }
    const values = [
      time,
      roundTo(lat, 5),
      roundTo(wrapDegrees(lon), 5),
      cleanSog(report.sog),
      cleanCog(report.cog),
      cleanHeading(report.heading),
      status,
    ];
    const isNew = insertReport(state.recent, values, settings.tracks.maxKnots);
    if (isNew) this.changedFrom.set(key, Math.min(time, this.changedFrom.get(key) ?? time));
    return false;
  }

  /** The incidents that the reports since the last call began or changed. */
  detect(now: number): Incident[] {
    const fixes: Fix[] = [];
    const isBusy = this.changedFrom.size > FULL_CHECKS_A_ROUND;
    for (const [key, since] of this.changedFrom) {
      const state = this.vessels.get(key) as VesselState;
      state.uncheckedFrom = Math.min(since, state.uncheckedFrom ?? since);
      this.signals.heard(mmsiOf(key), state.newest);
      if (isBusy) this.checkPromptly(key, since, fixes);
      if (!isBusy || isDue(state)) this.checkFully(key, fixes);
    }
    let turns = isBusy ? this.changedFrom.size / VESSELS_A_TURN : FULL_CHECKS_A_ROUND - this.changedFrom.size;
    for (const key of this.waiting) {
      if (turns <= 0) break;
      turns--;
      this.checkFully(key, fixes);
    }
    this.changedFrom.clear();
    fixes.sort((a, b) => a.time - b.time || a.key - b.key);
    for (const fix of fixes) this.proximity.push(fix, (key, found) => this.pairRuns.add(key, found));
    this.pairRuns.close();
    const news = this.signals.takeNews(this.context.settings, this.facts, now);
    for (const state of this.checked.splice(0)) this.thin(state);
    return news;
  }

  /** Forgets the vessels and signals that have long been quiet, and returns the rest to be saved. */
  save(now: number): DetectorState {
    for (const [key, { heardAt }] of this.vessels)
      if (heardAt < now - FORGOTTEN_AFTER_SECONDS && !this.waiting.has(key)) this.vessels.delete(key);
    this.signals.forget(now);
    return { vessels: this.vessels, signals: this.signals.state };
  }

  /** Runs the signals that need only the newest legs, and collects fixes for the signals about two vessels, which must not wait. */
  private checkPromptly(key: number, since: number, fixes: Fix[]): void {
    const { settings, places, zones, cables, usualFor } = this.context;
    const state = this.vessels.get(key) as VesselState;
    const fixedTo = state.fix?.time ?? 0;
    const eachSegment = (context: SegmentContext): Detection[] => {
      this.takeFixes(state, context, since, fixedTo, fixes);
      for (const kind of KINDS_WITH_DUE_TIME) {
        const due = kind.dueAt?.(context, thresholdsOf(kind, settings));
        if (due !== undefined) state.dueAt = Math.min(due, state.dueAt ?? due);
      }
      return [];
    };
    const checks = { places, zones, cables, usualFor, settings, kinds: PROMPT_KINDS, eachSegment };
    for (const found of detectOnTrack(this.vesselOf(key), trackFrom(state.recent, since), checks))
      if (found.end >= since) this.record(key, found);
    this.waiting.add(key);
  }

  /** Adds the segment's fixes that are later than `fixedTo`, the time of the vessel's last one before this check. */
  private takeFixes(state: VesselState, context: SegmentContext, since: number, fixedTo: number, fixes: Fix[]): void {
    for (const fix of this.proximity.fixesOf(context, { start: since, end: ALL_TIME.end })) {
      if (fix.time <= fixedTo) continue;
      fixes.push(fix);
      if (fix.time > (state.fix?.time ?? 0)) state.fix = fix;
    }
  }

  private checkFully(key: number, fixes: Fix[]): void {
    const { settings, scorers, places, zones, cables, usualFor } = this.context;
    const state = this.vessels.get(key) as VesselState;
    const vessel = this.vesselOf(key);
    const fixedTo = state.fix?.time ?? 0;
    const since = state.uncheckedFrom ?? 0;
    state.uncheckedFrom = undefined;
    if (isDue(state)) state.dueAt = undefined;
    this.waiting.delete(key);
    const period = { start: since, end: ALL_TIME.end };
    const eachSegment = (context: SegmentContext): Detection[] => {
      this.takeFixes(state, context, since, fixedTo, fixes);
      if (!scorers) return [];
      const { segment, usual } = context;
      const firstDense = firstAtLeast(segment.time, state.denseFrom ?? 0);
      const recent = sliceTrack(segment, firstDense, Number.POSITIVE_INFINITY);
      const onShortWindow = ({ start }: Period): unknown => state.windowStarts.push(start);
      const scoring = { period, minScore: scoreForBudget(settings.anomalies.budget), onShortWindow };
      // These are recorded whatever their time, since a window that has just ended may show something earlier in it.
      for (const found of scorers.score({ vessel, segment, usual, recent }, scoring)) this.record(key, found);
      return [];
    };
    const checks = { places, zones, cables, usualFor, settings, kinds: KINDS, eachSegment };
    for (const found of detectOnTrack(vessel, trackFrom(state.recent), checks))
      if (found.end >= since - (kindOf(found).hindsightSeconds ?? 0)) this.record(key, found);
    this.checked.push(state);
  }

  /** Thins her older reports, up to the start of a window if there is one near the cutoff. */
  private thin(state: VesselState): void {
    const cutoff = state.newest - this.span;
    const startsNearCutoff = state.windowStarts.filter((start) => start <= cutoff && start > cutoff - MAX_LEG_SECONDS);
    const cut = Math.max(...startsNearCutoff);
    state.windowStarts = state.windowStarts.filter((start) => start > cutoff - MAX_LEG_SECONDS && start >= cut);
    state.denseFrom = Number.isFinite(cut) ? cut : cutoff;
    thinReportsBefore(state.recent, state.denseFrom, state.newest);
  }

  private record(key: number, { otherKey, ...event }: Detection): void {
    const otherMmsi = otherKey === undefined ? null : mmsiOf(otherKey);
    this.signals.add({ ...event, mmsi: mmsiOf(key), otherMmsi });
  }

  private vesselOf(key: number): Vessel {
    const known = this.context.known.get(key) ?? UNKNOWN_VESSEL;
    const state = this.vessels.get(key);
    return {
      key,
      vesselClass: state?.vesselClass ?? known.vesselClass,
      lengthM: state?.lengthM ?? known.lengthM,
      isGear: state?.isGear ?? known.isGear ?? isGear(key),
    };
  }
}

const isDue = ({ dueAt, newest }: VesselState): boolean => dueAt !== undefined && dueAt <= newest;

/** The fields are set from the start, since V8 is quicker with objects of one shape. */
// biome-ignore format: a list
const newState = (now: number): VesselState => ({
  recent: [], newest: 0, windowStarts: [], heardAt: now,
  denseFrom: undefined, uncheckedFrom: undefined, dueAt: undefined, said: undefined, fix: undefined, vesselClass: undefined, lengthM: undefined, isGear: undefined,
});

/** Updates a vessel's state from a report's static data, if that has changed. Returns the report's status code. */
function updateStaticData(
  state: VesselState,
  key: number,
  { transceiver, vessel_type, vessel_name, nav_status }: FeedReport,
): number {
  const { said } = state;
  const isSame =
    said?.vessel_type === vessel_type && said?.vessel_name === vessel_name && said?.nav_status === nav_status;
  if (said && isSame && said.transceiver === transceiver) return said.status;
  if (vessel_type)
    state.vesselClass = VESSEL_TYPES.get(codeOf(vessel_type, TYPE_CODES))?.vesselClass ?? state.vesselClass;
  if (vessel_name) state.isGear = isGear(key, String(vessel_name));
  state.said = { transceiver, vessel_type, vessel_name, nav_status, status: codeOf(nav_status, STATUS_CODES) };
  return state.said.status;
}

/** How far back the signals look. Longer signals are put together from their detections. */
function spanOf(settings: Settings): number {
  const minutes = KINDS.map((kind) => thresholdsOf(kind, settings)?.minMinutes ?? 0);
  return (Math.max(...minutes) + settings.live.latenessMinutes) * MINUTE + MAX_LEG_SECONDS;
}
