/** The one way in which a track is scored, for backfills, live feeds, the API and comparisons of models alike. */

import { ALL_TIME, type Period } from '../ais/calendar.js';
import { legsOf, UNDER_WAY_KNOTS } from '../ais/legs.js';
import type { PlaceIndex } from '../ais/place-index.js';
import { ALL_SEAS, seaOfTrack } from '../ais/seas.js';
import { slotLegsOf } from '../ais/slots.js';
import type { Track } from '../ais/track.js';
import { isShip, ROAMING } from '../ais/vessel.js';
import { describeWindow } from '../ais/window-reasons.js';
import { forEachWindow, type Window } from '../ais/windows.js';
import type { SegmentContext } from '../detection/kind.js';
import type { Detection } from '../detection/signal.js';
import { roundTo } from '../util/statistics.js';
import type { AnomalyModel, Artefact } from './anomaly-model.js';
import { type Expectation, expectationsOf } from './behaviour/expectation.js';
import { behaviourJudge, windowsOf } from './behaviour/model.js';
import { legPredictor } from './behaviour/prediction.js';
import { legWindows } from './behaviour/windows.js';
import { damped, scoreOf } from './calibration.js';
import { localeOf, type WindowError, windowError } from './consistency.js';

/** If `recent` is given, the consistency model's short windows are taken only from that last part of the segment. */
export type Scorable = Pick<SegmentContext, 'vessel' | 'segment' | 'usual'> & { recent?: Track };

export interface Scoring {
  /** Windows that end within it are scored. */
  period: Period;
  /** Those that score this much or more are detections. */
  minScore: number;
  onShortWindow?(window: Window, score: number): void;
  onBehaviour?(window: Period, score: number): void;
}

/** Taken off the score of craft that follow no route, for which erratic movement is ordinary. It must be a hundred times rarer. */
const ROAMING_ALLOWANCE = 2;

export class TrackScorer {
  private readonly shortError: WindowError;
  private readonly judgeBehaviour?: ReturnType<typeof behaviourJudge>;
  private readonly artefact: Artefact;

  constructor(
    { artefact }: AnomalyModel,
    private readonly places: PlaceIndex,
  ) {
    this.artefact = artefact;
    this.shortError = windowError(artefact);
    this.judgeBehaviour = artefact.behaviour && behaviourJudge(artefact.behaviour);
  }

  score(context: Scorable, scoring: Scoring): Detection[] {
    const found = [...this.scoreShortWindows(context, scoring), ...this.scoreBehaviour(context, scoring)];
    return context.vessel.isGear ? [] : found;
  }

  /** The speeds and courses that the behaviour model expected, for the dashboard's charts. */
  expect({ vessel, segment, usual }: Scorable): Expectation[] {
    const { behaviour } = this.artefact;
    if (!behaviour) return [];
    const windows = legWindows(slotLegsOf(segment), ALL_TIME, { vessel, usual, places: this.places });
    return expectationsOf(windows, legPredictor(behaviour));
  }

  scoreShortWindows(
    { segment, recent = segment }: Omit<Scorable, 'usual'>,
    { period, minScore, onShortWindow }: Scoring,
  ): Detection[] {
    const { artefact, shortError } = this;
    const detections: Detection[] = [];
    forEachWindow(recent, legsOf(recent), period, (window) => {
      const rate = scoreOf(artefact.calibration[localeOf(this.places, window)], shortError.errorOf(window.features));
      const score = roundTo(damped(rate), 4);
      onShortWindow?.(window, score);
      // A wrong speed from a vessel at her berth misleads nobody.
      if (score < minScore || window.legs.every(({ leg }) => leg.knots < UNDER_WAY_KNOTS)) return;
      const { lat, lon } = window.legs[1].leg;
      const feature = shortError.oddestFeature();
      const reason = describeWindow(window, feature, artefact.usualManoeuvres);
      detections.push({
        kind: 'inconsistent_reports',
        start: window.start,
        end: window.end,
        lat: roundTo(lat, 5),
        lon: roundTo(lon, 5),
        score,
        reason,
      });
    });
    return detections;
  }

  scoreBehaviour({ vessel, segment, usual }: Scorable, { period, minScore, onBehaviour }: Scoring): Detection[] {
    const { judgeBehaviour, places } = this;
    const { behaviour } = this.artefact;
    if (!behaviour || !judgeBehaviour) return [];
    const windows = windowsOf(segment, period, { vessel, usual, places }, behaviour.tracks);
    return judgeBehaviour(windows).flatMap((window) => {
      const rawScore = scoreOf(behaviour.calibration, window.error);
      onBehaviour?.(window, roundTo(damped(rawScore), 4));
      const roams = ROAMING.includes(vessel.vesselClass) || (!isShip(vessel) && usual.isFishingGround(window.place));
      const score = roundTo(damped(roams ? rawScore - ROAMING_ALLOWANCE : rawScore), 4);
      return score < minScore ? [] : { kind: 'autoencoder', score, ...window.describe(places) };
    });
  }
}

/** By sea. A model under ALL_SEAS scores the seas that have none of their own. */
export type SeaModels = Record<string, AnomalyModel & { version: string }>;

/** Scores each segment with the model of its sea, if there is one. */
export class SeaScorers {
  private readonly scorers: Map<string, { version: string; scorer: TrackScorer }>;

  constructor(models: SeaModels, places: PlaceIndex) {
    this.scorers = new Map(
      Object.entries(models).map(([sea, model]) => [
        sea,
        { version: model.version, scorer: new TrackScorer(model, places) },
      ]),
    );
  }

  versionFor(segment: Track): string | undefined {
    return this.find(segment)?.version;
  }

  score(context: Scorable, scoring: Scoring): Detection[] {
    const found = this.find(context.segment);
    if (!found) return [];
    return found.scorer.score(context, scoring).map((detection) => ({ ...detection, modelVersion: found.version }));
  }

  expect(context: Scorable): Expectation[] {
    return this.find(context.segment)?.scorer.expect(context) ?? [];
  }

  private find(segment: Track): { version: string; scorer: TrackScorer } | undefined {
    return this.scorers.get(seaOfTrack(segment)) ?? this.scorers.get(ALL_SEAS);
  }
}
