/**
 * Reads the atlas: what other vessels usually do at a place. Each question is answered by adding up the rows of one or a
 * few cells, without those of the vessel that asks. grid.ts explains cells, topics and groups.
 */

import { VESSEL_CLASSES } from '../../ais/codes.js';
import { METRES_PER_DEGREE, type Position, RADIANS } from '../../ais/geodesy.js';
import type { Leg } from '../../ais/legs.js';
import type { SpeedRange, UsualTraffic } from '../../ais/usual-traffic.js';
import type { Vessel } from '../../ais/vessel.js';
import { CacheKeys } from '../../util/cache-keys.js';
import { bitsIn } from '../../util/statistics.js';
import { CellMovement } from './cell-movement.js';
import {
  AROUND,
  COARSE,
  cellAt,
  cellOfVessel,
  FINE,
  firstPassTopic,
  GROUPS,
  groupAndBitOf,
  LEVEL_DEGREES,
  MIDDLE,
  octantOf,
  passTopic,
  ROW,
  SUM_COLUMNS,
  SUM_SCALE,
  TOPIC,
} from './grid.js';
import { type Atlas, type AtlasLookup, lookupsOf } from './lookup.js';
import { FIRST_SUM, WORDS } from './rows.js';

/** Something is usual at a place only from so many vessels and days. One ship, or a short blockage, is not enough. */
const MIN_FOR_USUAL = { vessels: 4, days: 4 };
/** With fewer vessels around, a cell may be empty by chance. */
const MIN_NEARBY_VESSELS = 30;
const MIN_SPEED_PASSES = 20;
/** Nine in ten lie within this many standard deviations. */
const RANGE_DEVIATIONS = 1.645;
/** The prior, for where few have sailed: the share of slow legs, speed, turning, change of speed. */
const OPEN_SEA = [0.03, 12, 0.25, 0.2];
/** For each of two cell sizes: the four above, and two counts of vessels. */
export const MOVEMENT_VALUES = 2 * (OPEN_SEA.length + 2);

/** The numbers by which questions are told apart in the cache. An octant or a radius is added to the last three. */
const QUESTION = {
  vesselsAt: 0,
  vesselsThrough: 1,
  isBerth: 2,
  isFishingGround: 3,
  closeShare: 4,
  lossShare: 5,
  speeds: 8,
  passesElsewhere: 16,
  isNearAnchorage: 32,
};
const QUESTIONS = 64;

/** Adds up rows, without those of the vessel that asks. */
class Tally {
  readonly sums = new Float64Array(SUM_COLUMNS.length);
  private readonly masks = new Int32Array(GROUPS);
  private days = 0;

  private own = { group: 0, bit: 0 };
  private hiddenGroups = 0;

  constructor(private readonly lookups: AtlasLookup[]) {}

  clearFor(own: { group: number; bit: number }, hiddenGroups: number): this {
    this.own = own;
    this.hiddenGroups = hiddenGroups;
    for (let at = 0; at < this.sums.length; at++) this.sums[at] = 0;
    for (let group = 0; group < GROUPS; group++) this.masks[group] = 0;
    this.days = 0;
    return this;
  }

  /** Adds a cell's rows for this topic, or for so many consecutive `topics`. */
  add(cell: number, topic: number, topics = 1): this {
    for (const lookup of this.lookups) this.addPart(lookup, cell, topic, topics);
    return this;
  }

  private addPart(lookup: AtlasLookup, cell: number, topic: number, topics: number): void {
    const { sums, masks, own, hiddenGroups } = this;
    const { words } = lookup;
    const scale = 1 / SUM_SCALE;
    const beyond = (topic + topics) * GROUPS;
    const start = lookup.seek(cell, topic) * WORDS;
    const end = lookup.end * WORDS;
    for (let at = start; at < end && words[at] < beyond; at += WORDS) {
      const group = words[at] % GROUPS;
      if ((hiddenGroups >> group) & 1) continue;
      masks[group] |= group === own.group ? words[at + 1] & ~own.bit : words[at + 1];
      if (group === own.group) continue;
      this.days |= words[at + 2];
      sums[0] += scale * words[at + 3];
      sums[1] += scale * words[at + 4];
      sums[2] += scale * words[at + 5];
      sums[3] += scale * words[at + 6];
      sums[4] += scale * words[at + 7];
    }
  }

  /** The number of distinct vessels, estimated from the bits that are set (linear counting). It works up to about a thousand. */
  get vessels(): number {
    const bits = GROUPS * 32;
    let set = 0;
    for (let group = 0; group < GROUPS; group++) set += bitsIn(this.masks[group]);
    return Math.round(-bits * Math.log(1 - Math.min(bits - 1, set) / bits));
  }

  get isUsual(): boolean {
    return bitsIn(this.days) >= MIN_FOR_USUAL.days && this.vessels >= MIN_FOR_USUAL.vessels;
  }
}

const CLASSES = VESSEL_CLASSES.length;

/** The working memory that all views of one atlas share. */
interface SharedCache {
  lookups: AtlasLookup[];
  tally: Tally;
  /** A vessel asks the same questions for as long as it stays in a cell, so the answers are kept. */
  questions: CacheKeys;
  answers: unknown[];
  movement: CellMovement;
}

const caches = new WeakMap<Atlas, SharedCache>();

function cacheOf(atlas: Atlas): SharedCache {
  const existing = caches.get(atlas);
  if (existing) return existing;
  const lookups = lookupsOf(atlas);
  const questions = new CacheKeys(14);
  const cache = {
    lookups,
    tally: new Tally(lookups),
    questions,
    answers: new Array(questions.size).fill(undefined),
    movement: new CellMovement(lookups),
  };
  caches.set(atlas, cache);
  return cache;
}

/** The atlas without one vessel's own traffic. UsualTraffic documents the methods. */
export class AtlasView implements UsualTraffic {
  private readonly cache: SharedCache;
  private readonly own: { group: number; bit: number };
  /** All that an answer depends on besides the question, as one number: the hidden groups, and the vessel's bit and class. */
  private readonly viewKey: number;

  /** `hiddenGroups` has a bit for each group of vessels to leave out, so that training can imitate an atlas with little data. */
  constructor(
    atlas: Atlas,
    readonly vessel: Vessel,
    private readonly hiddenGroups = 0,
  ) {
    this.cache = cacheOf(atlas);
    this.own = groupAndBitOf(vessel.key);
    const bitNumber = this.own.group * 32 + Math.clz32(this.own.bit);
    this.viewKey = (hiddenGroups * GROUPS * 32 + bitNumber) * CLASSES + VESSEL_CLASSES.indexOf(vessel.vesselClass);
  }

  get ownKnots(): number {
    let weight = 0;
    let knots = 0;
    for (const lookup of this.cache.lookups) {
      const row = lookup.seek(cellOfVessel(this.vessel.key), TOPIC.ownSpeed);
      if (row >= lookup.end) continue;
      weight += lookup.words[row * WORDS + FIRST_SUM];
      knots += lookup.words[row * WORDS + FIRST_SUM + 1];
    }
    return knots / weight;
  }

  /** How many others have passed within about 10 km, on days whose fine cells were kept. */
  private vesselsAt({ lat, lon }: Position): number {
    return this.cached(
      QUESTION.vesselsAt,
      cellAt(COARSE, lat, lon),
      (cell) => this.newTally().add(cell, TOPIC.crossings).vessels,
    );
  }

  speeds({ lat, lon, course }: Leg): SpeedRange | undefined {
    const octant = octantOf(course);
    return this.cached(QUESTION.speeds + octant, cellAt(MIDDLE, lat, lon), (middle) => {
      // Where vessels stop they also slow down.
      if (this.isNearAnchorage({ lat, lon }, 3000)) return undefined;
      for (const cell of [middle, cellAt(COARSE, lat, lon)]) {
        const tally = this.newTally();
        for (const side of [-1, 0, 1]) tally.add(cell, passTopic(octant + side, this.vessel.vesselClass));
        const [passes, sum, squares] = tally.sums;
        if (passes < MIN_SPEED_PASSES || !tally.isUsual) continue;
        const meanKnots = sum / passes;
        const halfRange = RANGE_DEVIATIONS * Math.sqrt(Math.max(0, squares / passes - meanKnots ** 2));
        return { low: Math.max(0, meanKnots - halfRange), high: meanKnots + halfRange };
      }
      return undefined;
    });
  }

  passesElsewhere({ lat, lon, course }: Leg): number {
    const octant = octantOf(course);
    return this.cached(QUESTION.passesElsewhere + octant, cellAt(FINE, lat, lon), (fine) => {
      const nearby = this.vesselsAt({ lat, lon });
      if (nearby < MIN_NEARBY_VESSELS) return 0;
      const middle = cellAt(MIDDLE, lat, lon);
      const isSailed = AROUND.some((offset) => this.newTally().add(fine + offset, TOPIC.crossings).vessels > 0);
      const isSailedThisWay =
        isSailed && AROUND.some((offset) => this.thisWay(this.newTally(), middle + offset, octant).vessels > 0);
      return isSailedThisWay ? 0 : nearby;
    });
  }

  vesselsThrough({ lat, lon }: Position): number {
    return this.cached(
      QUESTION.vesselsThrough,
      cellAt(FINE, lat, lon),
      (cell) => this.newTally().add(cell, TOPIC.crossings).vessels,
    );
  }

  isBerth({ lat, lon }: Position): boolean {
    return this.cached(QUESTION.isBerth, cellAt(FINE, lat, lon), (cell) => this.around(cell, TOPIC.stops).isUsual);
  }

  isNearAnchorage({ lat, lon }: Position, metres: number): boolean {
    const rows = Math.min(20, Math.round(metres / METRES_PER_DEGREE / LEVEL_DEGREES[MIDDLE]));
    return this.cached(QUESTION.isNearAnchorage + rows, cellAt(MIDDLE, lat, lon), (cell) => {
      // Ships at anchor lie a mile apart, so the cells next to the vessel count together.
      if (this.around(cell, TOPIC.stops).isUsual) return true;
      const eastScale = Math.max(0.1, Math.cos(Math.round(lat) * RADIANS));
      for (let row = -rows; row <= rows; row++) {
        const columns = Math.round(Math.sqrt(rows * rows - row * row) / eastScale);
        for (let column = -columns; column <= columns; column++)
          if (this.newTally().add(cell + row * ROW + column, TOPIC.stops).isUsual) return true;
      }
      return false;
    });
  }

  isFishingGround({ lat, lon }: Position): boolean {
    return this.cached(
      QUESTION.isFishingGround,
      cellAt(COARSE, lat, lon),
      (cell) => this.around(cell, TOPIC.fishing).isUsual,
    );
  }

  closeShare({ lat, lon }: Position): number {
    return this.cached(QUESTION.closeShare, cellAt(MIDDLE, lat, lon), (cell) => this.shareOf(cell, TOPIC.closePasses));
  }

  lossShare({ lat, lon }: Position): number {
    return this.cached(QUESTION.lossShare, cellAt(COARSE, lat, lon), (cell) => this.shareOf(cell, TOPIC.losses));
  }

  /** Appends MOVEMENT_VALUES numbers. For each of two cell sizes: how many sailed this way, how many in all, and how they moved. */
  describeMovement({ lat, lon, course }: Pick<Leg, 'lat' | 'lon' | 'course'>, into: number[]): void {
    const { movement } = this.cache;
    const leftOut = this.hiddenGroups | (1 << this.own.group);
    const octant = octantOf(course);
    for (let level = MIDDLE; level <= COARSE; level++) {
      // Interpolated between the four nearest cells, so that nothing jumps at a cell's border.
      const y = (lat + 90) / LEVEL_DEGREES[level] - 0.5;
      const x = (lon + 180) / LEVEL_DEGREES[level] - 0.5;
      const corner = (level * ROW + Math.floor(y)) * ROW + Math.floor(x);
      const up = y - Math.trunc(y);
      const right = x - Math.trunc(x);
      let passesThisWay = 0;
      for (let sum = 0; sum < blend.length; sum++) blend[sum] = 0;
      for (let near = 0; near < 4; near++) {
        const rowStep = near >> 1;
        const columnStep = near & 1;
        const at = movement.offsetOf(corner + rowStep * ROW + columnStep, leftOut);
        const share = (rowStep ? up : 1 - up) * (columnStep ? right : 1 - right);
        for (let sum = 0; sum < blend.length; sum++) blend[sum] += share * movement.values[at + sum];
        passesThisWay += share * movement.values[at + blend.length + octant];
      }
      into.push(Math.log1p(passesThisWay), Math.log1p(blend[0]));
      // The means, with the prior counted as one more vessel.
      for (let at = 0; at < OPEN_SEA.length; at++) into.push((blend[at + 1] + OPEN_SEA[at]) / (blend[0] + 1));
    }
  }

  private newTally(): Tally {
    return this.cache.tally.clearFor(this.own, this.hiddenGroups);
  }

  /** Adds the passes of every class in this direction and the two beside it. */
  private thisWay(tally: Tally, cell: number, octant: number): Tally {
    for (let side = -1; side <= 1; side++) tally.add(cell, firstPassTopic(octant + side), CLASSES);
    return tally;
  }

  private around(cell: number, topic: number): Tally {
    return AROUND.reduce((tally, offset) => tally.add(cell + offset, topic), this.newTally());
  }

  /** The share of a cell's vessel-days that have this topic, or 0 if they are too few to be usual. */
  private shareOf(cell: number, topic: number): number {
    const withTopic = this.newTally().add(cell, topic);
    if (!withTopic.isUsual) return 0;
    // Read now, because the next tally reuses the memory.
    const vesselDays = withTopic.sums[0];
    const allVesselDays = this.newTally().add(cell, TOPIC.movement).sums[0];
    return vesselDays / Math.max(1, allVesselDays);
  }

  private cached<Answer>(question: number, cell: number, compute: (cell: number) => Answer): Answer {
    const { questions, answers } = this.cache;
    const key = cell * QUESTIONS + question;
    const slot = questions.slotOf(key, this.viewKey);
    if (!questions.holds(slot, key, this.viewKey)) {
      answers[slot] = compute(cell);
      questions.set(slot, key, this.viewKey);
    }
    return answers[slot] as Answer;
  }
}

/** The interpolated sums in `describeMovement`. Reused. */
const blend = new Float64Array(SUM_COLUMNS.length);
