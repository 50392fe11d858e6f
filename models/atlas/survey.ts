/** What one vessel's day adds to the atlas. It has one vote in each cell, however long it stays and however often it comes. */

import { HOUR, MINUTE, type Period } from '../../ais/calendar.js';
import { KNOT, METRES_PER_DEGREE, RADIANS } from '../../ais/geodesy.js';
import { type Leg, runsOf, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { NumberMap } from '../../ais/number-map.js';
import { slotLegsOf } from '../../ais/slots.js';
import { quantile } from '../../ais/statistics.js';
import type { Track } from '../../ais/track.js';
import type { Vessel } from '../../ais/vessel.js';
import {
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
  tileOf,
} from './grid.js';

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
  private keys: number[] = [];
  private sums = new Float64Array(1024 * SUMS);

  add(cell: number, topic: number, a = 0, b = 0, c = 0, d = 0): void {
    const key = cell * TOPICS + topic;
    const at = SUMS * this.places.placeOf(key, this.keys.length);
    if (this.places.size > this.keys.length) this.keys.push(key);
    if (at === this.sums.length) this.sums = Float64Array.from({ length: 2 * at }, (_, old) => this.sums[old] ?? 0);
    const { sums } = this;
    sums[at]++;
    sums[at + 1] += a;
    sums[at + 2] += b;
    sums[at + 3] += c;
    sums[at + 4] += d;
  }

  /** In the cells along a leg, also those that it crosses between its two reports. */
  addAlong(leg: Leg, level: number, topic: number, a = 0, b = 0, c = 0, d = 0): void {
    const scale = ((leg.end - leg.start) * KNOT) / METRES_PER_DEGREE;
    const north = leg.north * scale;
    const east = (leg.east * scale) / Math.cos(leg.lat * RADIANS);
    const samples = Math.min(
      200,
      Math.ceil((1.5 * Math.max(Math.abs(north), Math.abs(east))) / LEVEL_DEGREES[level]) || 1,
    );
    for (let sample = 0; sample < samples; sample++) {
      const along = (sample + 0.5) / samples - 0.5;
      this.add(cellAt(level, leg.lat + north * along, leg.lon + east * along), topic, a, b, c, d);
    }
  }

  /** Gives out the votes as rows, cell after cell: the tile and then ATLAS_COLUMNS. It is then empty. */
  drain(vesselKey: number, day: Period, rows: { add(value: number): unknown }): void {
    const [{ group, bit }, days, { sums }] = [markOf(vesselKey), dayBit(day), this];
    for (const [place, key] of this.keys.entries()) {
      for (const value of [tileOf(Math.floor(key / TOPICS)), key, group, bit, days]) rows.add(value);
      for (let at = place * SUMS; at < (place + 1) * SUMS; at++)
        rows.add(Math.round((SUM_SCALE * sums[at]) / sums[place * SUMS]));
    }
    sums.fill(0, 0, this.keys.length * SUMS);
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
