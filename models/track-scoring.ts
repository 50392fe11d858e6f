/** The one way in which a track is scored, for backfills, the API and comparisons of models alike. */
import type { Period } from '../ais/calendar.js';
import type { Detection } from '../ais/detection/episodes.js';
import { legsOf } from '../ais/legs.js';
import { PlaceIndex, type Vessel } from '../ais/place-index.js';
import type { Port } from '../ais/ports.js';
import { describeWindow } from '../ais/rules/autoencoder.js';
import { roundTo } from '../ais/statistics.js';
import type { Track } from '../ais/track.js';
import { forEachWindow, type Window } from '../ais/windows.js';
import { type AnomalyModel, type Autoencoder, localeOf, type WindowError, windowError } from './autoencoder.js';
import { BaselineTraffic } from './baseline.js';
import { scoreOf } from './calibration.js';

export class TrackScorer {
  private readonly model: Autoencoder;
  private readonly usual: BaselineTraffic;
  readonly places: PlaceIndex;
  private readonly judge: WindowError;

  constructor({ artefact, baseline }: AnomalyModel, ports: Port[]) {
    this.model = artefact;
    this.usual = new BaselineTraffic(baseline);
    this.places = new PlaceIndex(ports);
    this.judge = windowError(artefact);
  }

  /** Reports every window that ends in the period, and returns those that score `minScore` or more. */
  score(
    segment: Track,
    vessel: Vessel,
    period: Period,
    minScore: number,
    onScore: (window: Window, score: number) => void,
    legs = legsOf(segment),
  ): Detection[] {
    const { model, judge } = this;
    const detections: Detection[] = [];
    forEachWindow(segment, legs, period, vessel, this.usual, (window) => {
      const score = roundTo(
        scoreOf(model.calibration[localeOf(this.places, window)], judge.errorOf(window.features)),
        4,
      );
      onScore(window, score);
      if (score < minScore) return;
      const { lat, lon } = window.legs[1].leg;
      const reason = describeWindow(window, judge.driver(), vessel, model.usualManoeuvres);
      const place = { lat: roundTo(lat, 5), lon: roundTo(lon, 5) };
      detections.push({ kind: 'autoencoder', start: window.start, end: window.end, ...place, score, reason });
    });
    return detections;
  }
}
