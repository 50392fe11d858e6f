/** Reads the atlas: what other vessels usually do at a place. */

import { VESSEL_CLASSES } from '../../ais/codes.js';
import { METRES_PER_DEGREE, type Position, RADIANS } from '../../ais/geodesy.js';
import type { Leg } from '../../ais/legs.js';
import type { SpeedRange, UsualTraffic } from '../../ais/usual-traffic.js';
import type { Vessel } from '../../ais/vessel.js';
import { Memo } from '../../util/memo.js';
import { CellMovement } from './cell-movement.js';
import {
  AROUND,
  COARSE,
  cellAt,
  cellOfVessel,
  FINE,
  firstPassTopic,
  GROUPS,
  LEVEL_DEGREES,
  MIDDLE,
  markOf,
  octantOf,
  passTopic,
  ROW,
  SUM_COLUMNS,
  SUM_SCALE,
  TOPIC,
  TOPICS,
} from './grid.js';
import { AtlasIndex, type AtlasRows, WORDS } from './rows.js';

/** Fewer vessels make no habit, and nor do the few days of a blockage. */
const HABIT = { vessels: 4, days: 4 };
/** With fewer around, an empty cell is chance. */
const MIN_NEARBY_VESSELS = 30;
const MIN_SPEED_PASSES = 20;
/** Nine in ten lie within this many deviations. */
const RANGE_DEVIATIONS = 1.645;
/** What movement is taken to be where few have sailed: the share that is slow, speed, turning, change of speed. */
const OPEN_SEA = [0.03, 12, 0.25, 0.2];
export const MOVEMENT_VALUES = 2 * (OPEN_SEA.length + 2);

function bitsIn(mask: number): number {
  let bits = 0;
  for (let rest = mask | 0; rest !== 0; rest &= rest - 1) bits++;
  return bits;
}

/** Adds up rows, without those of the vessel that asks. */
class Tally {
  readonly sums = new Float64Array(SUM_COLUMNS.length);
  private readonly masks = new Int32Array(GROUPS);
  private days = 0;

  private own = { group: 0, bit: 0 };
  private hiddenGroups = 0;

  constructor(private readonly index: AtlasIndex) {}

  clearFor(own: { group: number; bit: number }, hiddenGroups: number): this {
    this.own = own;
    this.hiddenGroups = hiddenGroups;
    for (let at = 0; at < this.sums.length; at++) this.sums[at] = 0;
    for (let group = 0; group < GROUPS; group++) this.masks[group] = 0;
    this.days = 0;
    return this;
  }

  /** The rows of `topics` topics from this one on. */
  add(cell: number, topic: number, topics = 1): this {
    const { index, sums, masks, own, hiddenGroups } = this;
    const { words } = index;
    const scale = 1 / SUM_SCALE;
    const beyond = (topic + topics) * GROUPS;
    for (
      let at = index.seek(cell, topic) * WORDS, end = index.end * WORDS;
      at < end && words[at] < beyond;
      at += WORDS
    ) {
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
    return this;
  }

  /** Allows for vessels that share a bit. It tells up to about a thousand. */
  get vessels(): number {
    const bits = GROUPS * 32;
    let set = 0;
    for (let group = 0; group < GROUPS; group++) set += bitsIn(this.masks[group]);
    return Math.round(-bits * Math.log(1 - Math.min(bits - 1, set) / bits));
  }

  get isHabit(): boolean {
    return bitsIn(this.days) >= HABIT.days && this.vessels >= HABIT.vessels;
  }
}

const CLASSES = VESSEL_CLASSES.length;
const ALL_PASSES = [TOPIC.passes, TOPICS - TOPIC.passes] as const;

/** What all the views of one atlas use. */
interface Desk {
  tally: Tally;
  /** A vessel asks the same for as long as it stays in a cell. */
  memo: Memo;
  answers: unknown[];
  movement: CellMovement;
}

const desks = new WeakMap<AtlasIndex, Desk>();

function deskOf(index: AtlasIndex): Desk {
  const desk = desks.get(index);
  if (desk) return desk;
  const memo = new Memo(14);
  desks.set(index, {
    tally: new Tally(index),
    memo,
    answers: new Array(memo.size).fill(undefined),
    movement: new CellMovement(index),
  });
  return deskOf(index);
}

/** The atlas as one vessel sees it. */
export class AtlasView implements UsualTraffic {
  private readonly index: AtlasIndex;
  private readonly desk: Desk;
  private readonly own: { group: number; bit: number };
  /** All that its answers depend on, beside the question. */
  private readonly asker: number;

  /** `hiddenGroups` has a bit for each group to leave out, so that training also meets thin atlases. */
  constructor(
    rows: AtlasRows,
    readonly vessel: Vessel,
    private readonly hiddenGroups = 0,
  ) {
    this.index = AtlasIndex.of(rows);
    this.desk = deskOf(this.index);
    this.own = markOf(vessel.key);
    const mark = this.own.group * 32 + Math.clz32(this.own.bit);
    this.asker = (hiddenGroups * GROUPS * 32 + mark) * CLASSES + VESSEL_CLASSES.indexOf(vessel.vesselClass);
  }

  get ownKnots(): number {
    const { index } = this;
    const row = index.seek(cellOfVessel(this.vessel.key), TOPIC.ownSpeed);
    return row < index.end ? index.words[row * WORDS + 4] / index.words[row * WORDS + 3] : Number.NaN;
  }

  vesselsAt({ lat, lon }: Position): number {
    return this.remember(0, cellAt(COARSE, lat, lon), (cell) => this.newTally().add(cell, ...ALL_PASSES).vessels);
  }

  speeds({ lat, lon, course }: Leg): SpeedRange | undefined {
    const octant = octantOf(course);
    return this.remember(8 + octant, cellAt(MIDDLE, lat, lon), (middle) => {
      // Where vessels stop they also slow down.
      if (this.isNearAnchorage({ lat, lon }, 3000)) return undefined;
      for (const cell of [middle, cellAt(COARSE, lat, lon)]) {
        const tally = this.newTally();
        for (const side of [-1, 0, 1]) tally.add(cell, passTopic(octant + side, this.vessel.vesselClass));
        const [passes, sum, squares] = tally.sums;
        if (passes < MIN_SPEED_PASSES || !tally.isHabit) continue;
        const reach = RANGE_DEVIATIONS * Math.sqrt(Math.max(0, squares / passes - (sum / passes) ** 2));
        return { low: Math.max(0, sum / passes - reach), high: sum / passes + reach };
      }
      return undefined;
    });
  }

  passesElsewhere({ lat, lon, course }: Leg): number {
    const octant = octantOf(course);
    return this.remember(16 + octant, cellAt(FINE, lat, lon), (fine) => {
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
    return this.remember(1, cellAt(FINE, lat, lon), (cell) => this.newTally().add(cell, TOPIC.crossings).vessels);
  }

  isBerth({ lat, lon }: Position): boolean {
    return this.remember(2, cellAt(FINE, lat, lon), (cell) => this.around(cell, TOPIC.stops).isHabit);
  }

  isNearAnchorage({ lat, lon }: Position, metres: number): boolean {
    const rows = Math.min(20, Math.round(metres / METRES_PER_DEGREE / LEVEL_DEGREES[MIDDLE]));
    return this.remember(32 + rows, cellAt(MIDDLE, lat, lon), (cell) => {
      // Ships at anchor lie a mile apart, so the cells next to the vessel count together.
      if (this.around(cell, TOPIC.stops).isHabit) return true;
      const squeeze = Math.max(0.1, Math.cos(Math.round(lat) * RADIANS));
      for (let row = -rows; row <= rows; row++) {
        const columns = Math.round(Math.sqrt(rows * rows - row * row) / squeeze);
        for (let column = -columns; column <= columns; column++)
          if (this.newTally().add(cell + row * ROW + column, TOPIC.stops).isHabit) return true;
      }
      return false;
    });
  }

  isFishingGround({ lat, lon }: Position): boolean {
    return this.remember(3, cellAt(COARSE, lat, lon), (cell) => this.around(cell, TOPIC.fishing).isHabit);
  }

  closeShare({ lat, lon }: Position): number {
    return this.remember(4, cellAt(MIDDLE, lat, lon), (cell) => this.shareOf(cell, TOPIC.closePasses));
  }

  lossShare({ lat, lon }: Position): number {
    return this.remember(5, cellAt(COARSE, lat, lon), (cell) => this.shareOf(cell, TOPIC.losses));
  }

  /** Writes MOVEMENT_VALUES numbers: at two scales, how many sailed here, how many this way, and how they moved. */
  describeMovement({ lat, lon, course }: Leg, into: number[]): void {
    const { movement } = this.desk;
    const leftOut = this.hiddenGroups | (1 << this.own.group);
    const octant = octantOf(course);
    for (let level = MIDDLE; level <= COARSE; level++) {
      // Between the four nearest cells, so that nothing jumps at a cell's border.
      const y = (lat + 90) / LEVEL_DEGREES[level] - 0.5;
      const x = (lon + 180) / LEVEL_DEGREES[level] - 0.5;
      const corner = (level * ROW + Math.floor(y)) * ROW + Math.floor(x);
      const up = y - Math.trunc(y);
      const right = x - Math.trunc(x);
      let ahead = 0;
      for (let sum = 0; sum < blend.length; sum++) blend[sum] = 0;
      for (let near = 0; near < 4; near++) {
        const at = movement.placeOf(corner + (near >> 1) * ROW + (near & 1), leftOut);
        const share = (near >> 1 ? up : 1 - up) * (near & 1 ? right : 1 - right);
        for (let sum = 0; sum < blend.length; sum++) blend[sum] += share * movement.values[at + sum];
        ahead += share * movement.values[at + blend.length + octant];
      }
      into.push(Math.log1p(ahead), Math.log1p(blend[0]));
      for (let at = 0; at < OPEN_SEA.length; at++) into.push((blend[at + 1] + OPEN_SEA[at]) / (blend[0] + 1));
    }
  }

  private newTally(): Tally {
    return this.desk.tally.clearFor(this.own, this.hiddenGroups);
  }

  private thisWay(tally: Tally, cell: number, octant: number): Tally {
    for (let side = -1; side <= 1; side++) tally.add(cell, firstPassTopic(octant + side), CLASSES);
    return tally;
  }

  private around(cell: number, topic: number): Tally {
    return AROUND.reduce((tally, offset) => tally.add(cell + offset, topic), this.newTally());
  }

  /** Of the vessel-days in a cell, the share with this topic; 0 unless that is a habit. */
  private shareOf(cell: number, topic: number): number {
    const {
      isHabit,
      sums: [some],
    } = this.newTally().add(cell, topic);
    return isHabit ? some / Math.max(1, this.newTally().add(cell, TOPIC.movement).sums[0]) : 0;
  }

  private remember<Answer>(question: number, cell: number, ask: (cell: number) => Answer): Answer {
    const { memo, answers } = this.desk;
    const key = cell * 64 + question;
    const place = memo.placeOf(key, this.asker);
    if (!memo.holds(place, key, this.asker)) {
      answers[place] = ask(cell);
      memo.claim(place, key, this.asker);
    }
    return answers[place] as Answer;
  }
}

const blend = new Float64Array(SUM_COLUMNS.length);
