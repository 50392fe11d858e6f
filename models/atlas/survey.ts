/** What one vessel's day adds to the atlas. It has one vote in each cell, however long it stays and however often it comes. */

import { HOUR, MINUTE, type Period } from '../../ais/calendar.js';
import { KNOT, METRES_PER_DEGREE, RADIANS } from '../../ais/geodesy.js';
import { type Leg, runsOf, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { slotLegsOf } from '../../ais/slots.js';
import type { Track } from '../../ais/track.js';
import type { Vessel } from '../../ais/vessel.js';
import { NumberMap } from '../../util/number-map.js';
import { quantile } from '../../util/statistics.js';
import { widened } from '../../util/typed-arrays.js';
import {
  ATLAS_COLUMNS,
  COARSE,
  cellAt,
  cellOfVessel,
  dayBit,
  FINE,
  LEVEL_DEGREES,
  MIDDLE,
  markOf,
  octantOf,
  passTopic,
  SUM_COLUMNS,
  SUM_SCALE,
  TOPIC,
  TOPICS,
} from './grid.js';
import type { AtlasBuilder } from './rows.js';

/** One slow leg is a ferry turning round; a place to lie takes longer. */
const MIN_STOP_SECONDS = 10 * MINUTE;
const STOPPED_KNOTS = 1;
/** A vessel under way that is not heard for this long was lost there. */
const LOSS_SECONDS = HOUR;
const SLOW_KNOTS = 3;
const MAX_FISHING_KNOTS = 5;
const MIN_OWN_SPEED_LEGS = 12;

const SUMS = SUM_COLUMNS.length;

/** By key: how many values there were, and their sums. One is used for vessel after vessel. */
export class Votes {
  private readonly places = new NumberMap(256);
  private readonly row = new Float64Array(ATLAS_COLUMNS.length);
  /** The degrees north and east that a leg covers, which each level asks for. */
  private readonly span = new Float64Array(2);
  private spanned?: Leg;
  private keys: number[] = [];
  private sums: Float64Array = new Float64Array(1024 * SUMS);

  add(cell: number, topic: number, a = 0, b = 0, c = 0, d = 0): void {
    const key = cell * TOPICS + topic;
    const at = SUMS * this.places.placeOf(key, this.keys.length);
    if (this.places.size > this.keys.length) this.begin(key);
    const { sums } = this;
    sums[at]++;
    sums[at + 1] += a;
    sums[at + 2] += b;
    sums[at + 3] += c;
    sums[at + 4] += d;
  }

  private begin(key: number): void {
    const at = SUMS * (this.keys.push(key) - 1);
    if (at === this.sums.length) this.sums = widened(this.sums, 2 * at);
    for (let sum = 0; sum < SUMS; sum++) this.sums[at + sum] = 0;
  }

  /** In the cells along a leg, also those that it crosses between its two reports. */
  addAlong(leg: Leg, level: number, topic: number, a = 0, b = 0, c = 0, d = 0): void {
    if (leg !== this.spanned) {
      const scale = ((leg.end - leg.start) * KNOT) / METRES_PER_DEGREE;
      this.spanned = leg;
      this.span[0] = leg.north * scale;
      this.span[1] = (leg.east * scale) / Math.cos(leg.lat * RADIANS);
    }
    const north = this.span[0];
    const east = this.span[1];
    const samples = Math.min(
      200,
      Math.ceil((1.5 * Math.max(Math.abs(north), Math.abs(east))) / LEVEL_DEGREES[level]) || 1,
    );
    for (let sample = 0; sample < samples; sample++) {
      const along = (sample + 0.5) / samples - 0.5;
      this.add(cellAt(level, leg.lat + north * along, leg.lon + east * along), topic, a, b, c, d);
    }
  }

  /** Gives out the votes as rows. It is then empty. */
  drain(vesselKey: number, day: Period, atlas: AtlasBuilder): void {
    const { group, bit } = markOf(vesselKey);
    const { sums, keys, row } = this;
    row[1] = group;
    row[2] = bit;
    row[3] = dayBit(day);
    for (let place = 0; place < keys.length; place++) {
      row[0] = keys[place];
      for (let sum = 0; sum < SUMS; sum++)
        row[4 + sum] = Math.round((SUM_SCALE * sums[place * SUMS + sum]) / sums[place * SUMS]);
      atlas.add(row);
    }
    this.keys = [];
    this.places.clear();
  }
}

export function surveySegment(vessel: Vessel, segment: Track, legs: Leg[], day: Period, votes: Votes): void {
  const isToday = ({ end }: Leg): boolean => end >= day.start && end < day.end;

  for (let index = 0; index < legs.length; index++) {
    const leg = legs[index];
    const { knots, lat, lon } = leg;
    if (!isToday(leg) || knots < UNDER_WAY_KNOTS) continue;
    const topic = passTopic(octantOf(leg.course), vessel.vesselClass);
    votes.addAlong(leg, FINE, TOPIC.crossings);
    for (let level = MIDDLE; level <= COARSE; level++) votes.addAlong(leg, level, topic, knots, knots * knots);
    if (vessel.vesselClass === 'fishing' && knots < MAX_FISHING_KNOTS)
      votes.add(cellAt(COARSE, lat, lon), TOPIC.fishing);
    // Near midnight the next day may simply not be loaded yet.
    const heardAgain = legs[index + 1]?.start ?? segment.time[segment.time.length - 1];
    const isLast = index === legs.length - 1 && leg.end < day.end - LOSS_SECONDS;
    if (isLast || heardAgain - leg.end >= LOSS_SECONDS) votes.add(cellAt(COARSE, lat, lon), TOPIC.losses);
  }
  for (const run of runsOf(legs, ({ knots }) => knots < STOPPED_KNOTS, MIN_STOP_SECONDS))
    for (const leg of run)
      for (let level = FINE; level <= MIDDLE && isToday(leg); level++)
        votes.add(cellAt(level, leg.lat, leg.lon), TOPIC.stops);

  const slots = slotLegsOf(segment).filter(isToday);
  for (const leg of slots) {
    const slow = Number(leg.knots < SLOW_KNOTS);
    const turn = Math.log1p(Math.abs(leg.turn));
    const change = Math.log1p(Math.abs(leg.change));
    for (let level = MIDDLE; level <= COARSE; level++)
      votes.addAlong(leg, level, TOPIC.movement, slow, leg.knots, turn, change);
  }
  const speeds = slots.map(({ knots }) => knots).filter((knots) => knots >= SLOW_KNOTS);
  if (speeds.length >= MIN_OWN_SPEED_LEGS) votes.add(cellOfVessel(vessel.key), TOPIC.ownSpeed, quantile(speeds, 0.9));
}
