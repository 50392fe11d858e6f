/** The one way in which a track is scored, for backfills, the API and comparisons of models alike. */
import type { Period } from '../ais/calendar.js';
import type { Flag } from '../ais/detection/episodes.js';
import { stepsOf } from '../ais/legs.js';
import { type Vessel, Waters } from '../ais/place-index.js';
import type { Port } from '../ais/ports.js';
import { describeWindow } from '../ais/rules/autoencoder.js';
import { roundTo } from '../ais/statistics.js';
import type { Track } from '../ais/track.js';
import { forEachWindow, type Window } from '../ais/windows.js';
import { type AnomalyModel, type Autoencoder, settingOf, type WindowJudge, windowJudge } from './autoencoder.js';
import { BaselineTraffic } from './baseline.js';
import { scoreOf } from './calibration.js';

export class TrackScorer {
  private readonly model: Autoencoder;
  private readonly usual: BaselineTraffic;
  private readonly waters: Waters;
  private readonly judge: WindowJudge;

  constructor({ artefact, baseline }: AnomalyModel, ports: Port[]) {
    this.model = artefact;
    this.usual = new BaselineTraffic(baseline);
    this.waters = new Waters(ports);
    this.judge = windowJudge(artefact);
  }

  /** Reports every window that ends in the period, and returns those that score `minScore` or more. */
  score(
    strand: Track,
    vessel: Vessel,
    period: Period,
    minScore: number,
    onScore: (window: Window, score: number) => void,
    steps = stepsOf(strand),
  ): Flag[] {
    const { model, judge } = this;
    const flags: Flag[] = [];
    forEachWindow(strand, steps, period, vessel, this.usual, (window) => {
      const score = roundTo(
        scoreOf(model.calibration[settingOf(this.waters, window)], judge.errorOf(window.features)),
        4,
      );
      onScore(window, score);
      if (score < minScore) return;
      const { lat, lon } = window.steps[1].step;
      const reason = describeWindow(window, judge.driver(), vessel, model.usualManoeuvres);
      flags.push({ start: window.start, end: window.end, lat: roundTo(lat, 5), lon: roundTo(lon, 5), score, reason });
    });
    return flags;
  }
}
