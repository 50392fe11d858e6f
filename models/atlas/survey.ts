/** What one vessel's day adds to the atlas. It has one vote in each cell, however long it stays and however often it comes. */

import { HOUR, MINUTE, type Period } from '../../ais/calendar.js';
import { KNOT, METRES_PER_DEGREE, RADIANS } from '../../ais/geodesy.js';
import { type Leg, runsOf, UNDER_WAY_KNOTS } from '../../ais/legs.js';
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
  SUM_SCALE,
  TOPIC,
  TOPICS,
} from './grid.js';

/** One slow leg is a ferry turning round; a place to lie takes longer. */
const MIN_STOP_SECONDS = 10 * MINUTE;
const STOPPED_KNOTS = 1;
/** A vessel under way that is not heard for this long was lost there. */
const LOSS_SECONDS = HOUR;
const SLOW_KNOTS = 3;
const MAX_FISHING_KNOTS = 5;
const MIN_OWN_SPEED_LEGS = 12;

/** Visits the cells along a leg, also those that it crosses between its two reports. */
function forEachCell(leg: Leg, level: number, visit: (cell: number) => void): void {
  const scale = ((leg.end - leg.start) * KNOT) / METRES_PER_DEGREE;
  const [north, east] = [leg.north * scale, (leg.east * scale) / Math.cos(leg.lat * RADIANS)];
  const samples = Math.min(
    200,
    Math.ceil((1.5 * Math.max(Math.abs(north), Math.abs(east))) / LEVEL_DEGREES[level]) || 1,
  );
  for (let sample = 0; sample < samples; sample++) {
    const along = (sample + 0.5) / samples - 0.5;
    visit(cellAt(level, leg.lat + north * along, leg.lon + east * along));
  }
}

/** By key: how many values there were, and their sums. */
export type Votes = Map<number, number[]>;

export function surveySegment(vessel: Vessel, segment: Track, legs: Leg[], day: Period, votes: Votes): void {
  const add = (cell: number, topic: number, a = 0, b = 0, c = 0, d = 0): void => {
    const sums = votes.get(cell * TOPICS + topic);
    if (!sums) return void votes.set(cell * TOPICS + topic, [1, a, b, c, d]);
    sums[0]++;
    sums[1] += a;
    sums[2] += b;
    sums[3] += c;
    sums[4] += d;
  };
  const isToday = ({ end }: Leg): boolean => end >= day.start && end < day.end;

  for (const [index, leg] of legs.entries()) {
    const { knots, lat, lon } = leg;
    if (!isToday(leg) || knots < UNDER_WAY_KNOTS) continue;
    const topic = passTopic(octantOf(leg.course), vessel.vesselClass);
    forEachCell(leg, FINE, (cell) => add(cell, TOPIC.crossings));
    for (const level of [MIDDLE, COARSE]) forEachCell(leg, level, (cell) => add(cell, topic, knots, knots * knots));
    if (vessel.vesselClass === 'fishing' && knots < MAX_FISHING_KNOTS) add(cellAt(COARSE, lat, lon), TOPIC.fishing);
    // Near midnight the next day may simply not be loaded yet.
    const heardAgain = legs[index + 1]?.start ?? segment.time[segment.time.length - 1];
    const isLast = index === legs.length - 1 && leg.end < day.end - LOSS_SECONDS;
    if (isLast || heardAgain - leg.end >= LOSS_SECONDS) add(cellAt(COARSE, lat, lon), TOPIC.losses);
  }
  for (const leg of runsOf(legs, ({ knots }) => knots < STOPPED_KNOTS, MIN_STOP_SECONDS).flat())
    if (isToday(leg)) for (const level of [FINE, MIDDLE]) add(cellAt(level, leg.lat, leg.lon), TOPIC.stops);

  const slots = slotLegsOf(segment).filter(isToday);
  for (const leg of slots) {
    const [slow, turn, change] = [
      Number(leg.knots < SLOW_KNOTS),
      Math.log1p(Math.abs(leg.turn)),
      Math.log1p(Math.abs(leg.change)),
    ];
    for (const level of [MIDDLE, COARSE])
      forEachCell(leg, level, (cell) => add(cell, TOPIC.movement, slow, leg.knots, turn, change));
  }
  const speeds = slots.map(({ knots }) => knots).filter((knots) => knots >= SLOW_KNOTS);
  if (speeds.length >= MIN_OWN_SPEED_LEGS) add(cellOfVessel(vessel.key), TOPIC.ownSpeed, quantile(speeds, 0.9));
}

/** The votes as rows, with the values of ATLAS_COLUMNS. */
export function* rowsOf(votes: Votes, vesselKey: number, day: Period): Generator<number[]> {
  const { group, bit } = markOf(vesselKey);

  for (const [key, sums] of votes)
    yield [key, group, bit, dayBit(day), ...sums.map((sum) => Math.round((SUM_SCALE * sum) / sums[0]))];
}
