/**
 * Checks reports as they arrive, by the rules and the model that detector history. Nothing is held back: a report that is
 * late is put in its place and its vessel is checked again, unless it is behind that vessel's watermark.
 */

import { ALL_TIME, HOUR, MINUTE, type Period } from '../ais/calendar.js';
import { codeOf, isVesselStation, STATUS_CODES, TYPE_CODES, VESSEL_TYPES, type VesselClass } from '../ais/codes.js';
import type { Detection, Episode } from '../ais/detection/episodes.js';
import { PairRuns } from '../ais/detection/pair-runs.js';
import { Proximity } from '../ais/detection/proximity.js';
import { type Fix, type Surroundings, thresholdsOf } from '../ais/detection/rule.js';
import { RULES } from '../ais/detection/rules.js';
import { detectOnTrack } from '../ais/detection/track-detections.js';
import { wrapDegrees } from '../ais/geodesy.js';
import { type Leg, MAX_LEG_SECONDS } from '../ais/legs.js';
import type { Vessel } from '../ais/place-index.js';
import { cleanCog, cleanHeading, cleanSog, isUsablePosition, LIMITS } from '../ais/readings.js';
import { CLOCK_SLACK_SECONDS, type FeedReport } from '../ais/report.js';
import type { Settings } from '../ais/settings.js';
import { roundTo } from '../ais/statistics.js';
import type { Track } from '../ais/track.js';
import { scoreForBudget } from '../models/calibration.js';
import type { TrackScorer } from '../models/track-scoring.js';
import { UNKNOWN_VESSEL } from '../store/lake/tracks.js';
import { OpenEpisodes } from './open-episodes.js';
import { dropReportsBefore, insertReport, type RecentReports, trackFrom } from './recent-track.js';

export interface DetectorContext extends Surroundings {
  settings: Settings;
  model?: { version: string; scorer: TrackScorer };
  /** From the vessel table. */
  known: Map<number, Vessel>;
}

export interface VesselState {
  recent: RecentReports;
  newest: number;
  /** Cutting the track at one of these keeps later windows where a backfill would put them. */
  windowStarts: number[];
  fix?: Fix;
  /** What the feed itself has said of it. */
  vesselClass?: VesselClass;
  lengthM?: number;
  /** By the wall clock. */
  heardAt: number;
}

/** Plain data, so that it can be saved. */
export interface DetectorState {
  vessels: Map<number, VesselState>;
  episodes: OpenEpisodes['entries'];
}

const MAX_VESSELS = 500_000;
const FORGOTTEN_AFTER_SECONDS = 6 * HOUR;
const mmsiOf = (key: number): string => String(key).padStart(9, '0');

export class LiveDetector {
  private readonly vessels: Map<number, VesselState>;
  private readonly episodes: OpenEpisodes;
  /** For each vessel with news, the earliest time of it. */
  private readonly changedFrom = new Map<number, number>();
  private readonly pairRuns = new PairRuns((key, event) => this.record(key, event));
  private proximity!: Proximity;
  private context!: DetectorContext;

  constructor(context: DetectorContext, state?: DetectorState) {
    this.vessels = state?.vessels ?? new Map();
    this.episodes = new OpenEpisodes(state?.episodes);
    this.use(context);
  }

  use(context: DetectorContext): void {
    this.context = context;
    this.proximity = new Proximity({ ...context, vesselOf: (key) => this.vesselOf(key) }, context.settings);
    for (const { fix } of this.vessels.values()) if (fix) this.proximity.push(fix, () => {});
  }

  /** Returns whether the report was behind its vessel's watermark. `now` is the wall clock. */
  add(report: FeedReport, now: number): boolean {
    const { settings } = this.context;
    const { time, lat = Number.NaN, lon = Number.NaN } = report;
    const key = Number(report.mmsi);
    if (!isVesselStation(key, report.transceiver) || time > now + CLOCK_SLACK_SECONDS) return false;
    if (!this.vessels.has(key) && this.vessels.size >= MAX_VESSELS) return false;
    const state = this.vessels.get(key) ?? { recent: [], newest: 0, windowStarts: [], heardAt: now };
    this.vessels.set(key, state);
    if (time < state.newest - settings.live.latenessMinutes * MINUTE) return true;

    state.heardAt = now;
    if (report.vessel_type)
      state.vesselClass = VESSEL_TYPES.get(codeOf(report.vessel_type, TYPE_CODES))?.vesselClass ?? state.vesselClass;
    if (Number(report.length_m) >= LIMITS.length_m.min && Number(report.length_m) <= LIMITS.length_m.max)
      state.lengthM = report.length_m;
    if (!isUsablePosition(lat, lon)) return false;
    state.newest = Math.max(state.newest, time);
    const values = [
      time,
      roundTo(lat, 5),
      roundTo(wrapDegrees(lon), 5),
      cleanSog(report.sog),
      cleanCog(report.cog),
      cleanHeading(report.heading),
      codeOf(report.nav_status, STATUS_CODES),
    ];
    if (insertReport(state.recent, values, settings.tracks.maxKnots))
      this.changedFrom.set(key, Math.min(time, this.changedFrom.get(key) ?? time));
    return false;
  }

  /** The episodes that the reports since the last call began or made worse. */
  detect(now: number): Episode[] {
    const fixes: Fix[] = [];
    for (const [key, since] of this.changedFrom) this.checkVessel(key, since, fixes);
    this.changedFrom.clear();
    for (const fix of fixes.sort((a, b) => a.time - b.time || a.key - b.key))
      this.proximity.push(fix, (key, found) => this.pairRuns.add(key, found));
    this.pairRuns.close();
    return this.episodes.takeNews(this.context.settings, now);
  }

  /** Forgets what has long been quiet, and returns the rest. */
  save(now: number): DetectorState {
    for (const [key, { heardAt }] of this.vessels)
      if (heardAt < now - FORGOTTEN_AFTER_SECONDS) this.vessels.delete(key);
    this.episodes.forget(now);
    return { vessels: this.vessels, episodes: this.episodes.entries };
  }

  private checkVessel(key: number, since: number, fixes: Fix[]): void {
    const { settings, places, zones, model } = this.context;
    const state = this.vessels.get(key) as VesselState;
    const [vessel, fixedTo] = [this.vesselOf(key), state.fix?.time ?? 0];
    const eachSegment = (segment: Track, legs: Leg[]): Detection[] => {
      for (const leg of legs) {
        const fix = leg.end >= since && leg.end > fixedTo && this.proximity.fixAt(key, segment, leg);
        if (!fix) continue;
        fixes.push(fix);
        if (fix.time > (state.fix?.time ?? 0)) state.fix = fix;
      }
      const [period, minScore] = [{ ...ALL_TIME, start: since }, scoreForBudget(settings.anomalies.budget)];
      const onScore = ({ start }: Period): unknown => state.windowStarts.push(start);
      return model?.scorer.score(segment, vessel, period, minScore, onScore, legs) ?? [];
    };
    const checks = { settings, rules: RULES, places, zones, eachSegment };
    for (const found of detectOnTrack(vessel, trackFrom(state.recent), checks))
      if (found.end >= since) this.record(key, found);

    const cutoff = state.newest - spanOf(settings);
    const cut = Math.max(...state.windowStarts.filter((start) => start <= cutoff && start > cutoff - MAX_LEG_SECONDS));
    state.windowStarts = state.windowStarts.filter((start) => start > cutoff - MAX_LEG_SECONDS && start >= cut);
    dropReportsBefore(state.recent, Number.isFinite(cut) ? cut : cutoff);
  }

  private record(key: number, { otherKey, ...event }: Detection): void {
    const otherMmsi = otherKey === undefined ? null : mmsiOf(otherKey);
    this.episodes.add({ ...event, mmsi: mmsiOf(key), otherMmsi, modelVersion: this.context.model?.version });
  }

  private vesselOf(key: number): Vessel {
    const [known, heard] = [this.context.known.get(key) ?? UNKNOWN_VESSEL, this.vessels.get(key)];
    return { key, vesselClass: heard?.vesselClass ?? known.vesselClass, lengthM: heard?.lengthM ?? known.lengthM };
  }
}

/** How far back the rules look. Longer episodes are put together from their detections. */
function spanOf(settings: Settings): number {
  const minutes = RULES.map((rule) => thresholdsOf(rule, settings)?.minMinutes ?? 0);
  return (Math.max(...minutes) + settings.live.latenessMinutes) * MINUTE + MAX_LEG_SECONDS;
}
