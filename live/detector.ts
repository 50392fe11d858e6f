/**
 * Checks reports as they arrive, by the rules and the model that detector history. Nothing is held back: a report that is
 * late is put in its place and its vessel is checked again, unless it is behind that vessel's watermark.
 */

import { HOUR, MINUTE } from '../ais/calendar.js';
import { codeOf, isVesselStation, STATUS_CODES, TYPE_CODES, VESSEL_TYPES, type VesselClass } from '../ais/codes.js';
import { PairRuns } from '../ais/detection/pair-runs.js';
import { type Fix, fixAt, Proximity } from '../ais/detection/proximity.js';
import type { Episode } from '../ais/detection/routine.js';
import type { VesselEvent } from '../ais/detection/rule.js';
import { movementEvents, type Zone } from '../ais/detection/track-detections.js';
import { wrapDegrees } from '../ais/geodesy.js';
import { legsOf, MAX_LEG_SECONDS } from '../ais/legs.js';
import type { PlaceIndex, Vessel } from '../ais/place-index.js';
import { cleanCog, cleanHeading, cleanSog, isUsablePosition, LIMITS } from '../ais/readings.js';
import { CLOCK_SLACK_SECONDS, type FeedReport } from '../ais/report.js';
import { identityEvents } from '../ais/rules/position-jump.js';
import { splitSegments } from '../ais/segments.js';
import type { Settings } from '../ais/settings.js';
import { roundTo } from '../ais/statistics.js';
import { scoreForBudget } from '../models/calibration.js';
import type { TrackScorer } from '../models/track-scoring.js';
import { UNKNOWN_VESSEL } from '../store/lake/tracks.js';
import { OpenEpisodes } from './open-episodes.js';
import { dropReportsBefore, insertReport, type RecentReports, trackFrom } from './recent-track.js';

export interface DetectorContext {
  settings: Settings;
  zones: Zone[];
  places: PlaceIndex;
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
  private readonly encounters = new PairRuns((key, event) => this.detection(key, event));
  private proximity!: Proximity;
  private context!: DetectorContext;

  constructor(context: DetectorContext, state?: DetectorState) {
    this.vessels = state?.vessels ?? new Map();
    this.episodes = new OpenEpisodes(state?.episodes);
    this.use(context);
  }

  use(context: DetectorContext): void {
    this.context = context;
    let isRestoring = true;
    this.proximity = new Proximity(
      (key) => this.vesselOf(key),
      context.places,
      context.settings,
      (key, event) => {
        if (isRestoring) return;
        if (event.kind === 'encounter') this.encounters.add(key, event);
        else this.detection(key, event);
      },
    );
    for (const { fix } of this.vessels.values()) if (fix) this.proximity.push(fix);
    isRestoring = false;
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
    for (const fix of fixes.sort((a, b) => a.time - b.time || a.key - b.key)) this.proximity.push(fix);
    this.encounters.close();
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
    const [vessel, track] = [this.vesselOf(key), trackFrom(state.recent)];
    const segmentation = splitSegments(track, settings.tracks.maxKnots);
    const events = identityEvents(track, segmentation, settings);
    const fixedTo = state.fix?.time ?? 0;

    for (const segment of segmentation.segments) {
      const legs = legsOf(segment);
      events.push(...movementEvents({ vessel, segment, legs, places, zones, settings }));
      for (const leg of legs) {
        const fix = leg.end >= since && leg.end > fixedTo && fixAt(segment, leg, vessel, places, settings);
        if (!fix) continue;
        fixes.push(fix);
        if (fix.time > (state.fix?.time ?? 0)) state.fix = fix;
      }
      const period = { start: since, end: Number.POSITIVE_INFINITY };
      const minScore = scoreForBudget(settings.anomalies.budget);
      for (const detection of model?.scorer.score(
        segment,
        vessel,
        period,
        minScore,
        ({ start }) => state.windowStarts.push(start),
        legs,
      ) ?? [])
        this.episodes.add({ ...detection, kind: 'autoencoder', mmsi: mmsiOf(key), modelVersion: model?.version });
    }
    for (const event of events) if (event.end >= since) this.detection(key, event);

    const cutoff = state.newest - spanOf(settings);
    const cut = Math.max(...state.windowStarts.filter((start) => start <= cutoff && start > cutoff - MAX_LEG_SECONDS));
    state.windowStarts = state.windowStarts.filter((start) => start > cutoff - MAX_LEG_SECONDS && start >= cut);
    dropReportsBefore(state.recent, Number.isFinite(cut) ? cut : cutoff);
  }

  private detection(key: number, { otherKey, ...event }: VesselEvent): void {
    const otherMmsi = otherKey === undefined ? null : mmsiOf(otherKey);
    this.episodes.add({ ...event, mmsi: mmsiOf(key), otherMmsi, modelVersion: this.context.model?.version });
  }

  private vesselOf(key: number): Vessel {
    const [known, heard] = [this.context.known.get(key) ?? UNKNOWN_VESSEL, this.vessels.get(key)];
    return { key, vesselClass: heard?.vesselClass ?? known.vesselClass, lengthM: heard?.lengthM ?? known.lengthM };
  }
}

/** How far back the rules look. Longer episodes are put together from their detections. */
const spanOf = ({ laneStop, offRoute, speed, moored, live }: Settings): number =>
  (Math.max(laneStop.minMinutes, offRoute.minMinutes, speed.minMinutes, moored.minMinutes) + live.latenessMinutes) *
    MINUTE +
  MAX_LEG_SECONDS;
