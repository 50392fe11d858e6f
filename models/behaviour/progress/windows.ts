/**
 * A ship on passage holds her course and speed. These windows measure how far she departed from that in the last hour,
 * three hours, eight hours and day. They take whatever reports there are, so satellites' gaps do not break them.
 */

import { DAY, HOUR, type Period } from '../../../ais/calendar.js';
import { RADIANS } from '../../../ais/geodesy.js';
import { magnitude, UNDER_WAY_KNOTS } from '../../../ais/legs.js';
import { SLOT_SECONDS } from '../../../ais/slots.js';
import type { Track, TrackSettings } from '../../../ais/track.js';
import { firstAtLeast } from '../../../util/statistics.js';
import { describeHull, describePlace, HULL_VALUES, PLACE_VALUES, type Setting } from '../context.js';
import { cruiseKnotsOf, strideOf } from '../windows.js';
import { type Sample, samplesOf } from './samples.js';

/** How far before its end a window looks. */
export const HISTORY_SECONDS = DAY;
export const SPAN_SECONDS = [HOUR, 3 * HOUR, 8 * HOUR, HISTORY_SECONDS];
/** With fewer, one wrong report decides. */
const MIN_SPAN_SAMPLES = 4;

/**
 * `wandering` is the angular deviation of her courses, in radians: 0 on a straight line, and 1.41 in a circle.
 * `slowness` is how far her mean speed fell short of her cruising speed, on the scale of `logSpeed`.
 */
export const MEASURES = ['wandering', 'slowness'] as const;
/** Those about the place and the hull; the span's length; and the shares of it in which she was heard, and lay still. */
export const SPAN_CONTEXT = PLACE_VALUES + HULL_VALUES + 3;

/** The last hours of a window. */
export interface Span extends Period {
  /** Indexes into the window's `samples`. */
  first: number;
  last: number;
  /** In the order of MEASURES. */
  measures: number[];
  /** SPAN_CONTEXT values. */
  context: number[];
}

export interface ProgressWindow {
  end: number;
  /** Of the whole segment. */
  samples: Sample[];
  cruiseKnots: number;
  /** Those in which she was heard enough, and did not lie still throughout. The shortest is first. */
  spans: Span[];
}

/** Speeds are compared as ratios. The added knots keep a tide from counting as a change of speed in a ship that is stopped. */
export const logSpeed = (knots: number): number => Math.log(knots + UNDER_WAY_KNOTS);
export const knotsOf = (logarithm: number): number => Math.exp(logarithm) - UNDER_WAY_KNOTS;

/** What is added up over a span. The place is described only once in each half hour. */
interface Terms {
  east: number;
  north: number;
  logSpeed: number;
  isStill: boolean;
  place?: number[];
}

class Totals {
  count = 0;
  still = 0;
  private east = 0;
  private north = 0;
  private logSpeed = 0;
  private placeCount = 0;
  private readonly place = new Array<number>(PLACE_VALUES).fill(0);

  add({ east, north, logSpeed, isStill, place }: Terms): void {
    this.count++;
    this.still += Number(isStill);
    this.east += east;
    this.north += north;
    this.logSpeed += logSpeed;
    if (!place) return;
    this.placeCount++;
    for (let at = 0; at < PLACE_VALUES; at++) this.place[at] += place[at];
  }

  measures(cruiseKnots: number): number[] {
    const steadiness = Math.min(1, magnitude(this.east, this.north) / this.count);
    const shortfall = logSpeed(cruiseKnots) - this.logSpeed / this.count;
    return [Math.sqrt(2 * (1 - steadiness)), Math.max(0, shortfall)];
  }

  context(seconds: number, hull: number[]): number[] {
    const values = hull.slice();
    for (let at = 0; at < PLACE_VALUES; at++) values.push(this.place[at] / this.placeCount);
    const heardShare = (this.count * SLOT_SECONDS) / seconds;
    values.push(Math.log(seconds), Math.log(heardShare), this.still / this.count);
    return values;
  }
}

/** A window ends at the first report of each half hour. */
const endsWindow = (samples: Sample[], index: number): boolean =>
  index === 0 || strideOf(samples[index].time) !== strideOf(samples[index - 1].time);

/** The windows that end within `period`, and have a span. */
export function progressWindows(
  segment: Track,
  period: Period,
  setting: Setting,
  tracks: TrackSettings,
): ProgressWindow[] {
  if (!mayEndWindow(segment, period)) return [];
  const samples = samplesOf(segment, tracks);
  const hull = describeHull(setting.vessel);
  const terms = new Array<Terms>(samples.length);
  const termsOf = (index: number): Terms => {
    const sample = samples[index];
    return {
      east: Math.sin(sample.course * RADIANS),
      north: Math.cos(sample.course * RADIANS),
      logSpeed: logSpeed(sample.knots),
      isStill: sample.isStill,
      place: endsWindow(samples, index) ? describePlace(sample, setting) : undefined,
    };
  };

  const spansTo = (last: number, oldest: number, cruiseKnots: number): Span[] => {
    const end = samples[last].time;
    const totals = new Totals();
    const spans: Span[] = [];
    let first = last + 1;
    for (const seconds of SPAN_SECONDS) {
      const countBefore = totals.count;
      while (first > oldest && samples[first - 1].time > end - seconds) {
        first--;
        terms[first] ??= termsOf(first);
        totals.add(terms[first]);
      }
      const isHeardEnough = totals.count >= MIN_SPAN_SAMPLES && totals.count > countBefore;
      if (!isHeardEnough || totals.still === totals.count) continue;
      const measures = totals.measures(cruiseKnots);
      spans.push({ start: samples[first].time, end, first, last, measures, context: totals.context(seconds, hull) });
    }
    return spans;
  };

  const windows: ProgressWindow[] = [];
  let oldest = 0;
  let lastMoving = -1;
  for (let last = 0; last < samples.length && samples[last].time < period.end; last++) {
    const end = samples[last].time;
    if (!samples[last].isStill) lastMoving = last;
    while (samples[oldest].time <= end - HISTORY_SECONDS) oldest++;
    if (end < period.start || lastMoving < oldest || !endsWindow(samples, last)) continue;
    const cruiseKnots = cruiseKnotsOf(samples, oldest, last) || 0;
    const spans = spansTo(last, oldest, cruiseKnots);
    if (spans.length > 0) windows.push({ end, samples, cruiseKnots, spans });
  }
  return windows;
}

/** A live feed asks after every report, and few of them begin a half hour. */
function mayEndWindow({ time }: Track, period: Period): boolean {
  const first = firstAtLeast(time, period.start);
  return first === 0 || strideOf(time[first - 1]) !== strideOf(time[time.length - 1]);
}
