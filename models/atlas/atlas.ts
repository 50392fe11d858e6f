/** Reads the atlas: what other vessels usually do at a place. */

import { VESSEL_CLASSES } from '../../ais/codes.js';
import { METRES_PER_DEGREE, type Position, RADIANS } from '../../ais/geodesy.js';
import type { Leg } from '../../ais/legs.js';
import type { SpeedRange, UsualTraffic } from '../../ais/usual-traffic.js';
import type { Vessel } from '../../ais/vessel.js';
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

  constructor(
    private readonly index: AtlasIndex,
    private readonly own: { group: number; bit: number },
    private readonly hiddenGroups: number,
  ) {}

  clear(): this {
    for (let at = 0; at < this.sums.length; at++) this.sums[at] = 0;
    for (let group = 0; group < GROUPS; group++) this.masks[group] = 0;
    this.days = 0;
    return this;
  }

  /** The rows of `topics` topics from this one on, their sums times `share`. */
  add(cell: number, topic: number, topics = 1, share = 1): this {
    const { index, sums, masks, own, hiddenGroups } = this;
    const { words, floats } = index;
    const scale = share / SUM_SCALE;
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
      sums[0] += scale * floats[at + 3];
      sums[1] += scale * floats[at + 4];
      sums[2] += scale * floats[at + 5];
      sums[3] += scale * floats[at + 6];
      sums[4] += scale * floats[at + 7];
    }
    return this;
  }

  /** The weight of a cell's passes, of any class, in this octant and those on either side. It leaves the tally as it is. */
  passesThisWay(cell: number, octant: number): number {
    const first = firstPassTopic(octant - 1);
    const last = firstPassTopic(octant + 1) + CLASSES;
    return first < last
      ? this.weightOf(cell, first, last)
      : this.weightOf(cell, first, TOPICS) + this.weightOf(cell, TOPIC.passes, last);
  }

  private weightOf(cell: number, topic: number, beyondTopic: number): number {
    const { index } = this;
    const { words, floats } = index;
    const leftOut = this.hiddenGroups | (1 << this.own.group);
    let weight = 0;
    for (
      let at = index.seek(cell, topic) * WORDS, end = index.end * WORDS;
      at < end && words[at] < beyondTopic * GROUPS;
      at += WORDS
    )
      if (((leftOut >> (words[at] % GROUPS)) & 1) === 0) weight += floats[at + 3];
    return weight / SUM_SCALE;
  }

  /** Allows for vessels that share a bit. It tells up to about a thousand. */
  get vessels(): number {
    const bits = GROUPS * 32;
    const set = this.masks.reduce((sum, mask) => sum + bitsIn(mask), 0);
    return Math.round(-bits * Math.log(1 - Math.min(bits - 1, set) / bits));
  }

  get isHabit(): boolean {
    return bitsIn(this.days) >= HABIT.days && this.vessels >= HABIT.vessels;
  }
}

const MAX_ANSWERS = 400;
const CLASSES = VESSEL_CLASSES.length;
const ALL_PASSES = [TOPIC.passes, TOPICS - TOPIC.passes] as const;

/** The atlas as one vessel sees it. */
export class AtlasView implements UsualTraffic {
  private readonly index: AtlasIndex;
  private readonly tally: Tally;

  /** A vessel asks the same for as long as it stays in a cell. */
  private readonly answers = new Map<number, unknown>();

  /** `hiddenGroups` has a bit for each group to leave out, so that training also meets thin atlases. */
  constructor(
    rows: AtlasRows,
    private readonly vessel: Vessel,
    hiddenGroups = 0,
  ) {
    this.index = AtlasIndex.of(rows);
    this.tally = new Tally(this.index, markOf(vessel.key), hiddenGroups);
  }

  get ownKnots(): number {
    const { index } = this;
    const row = index.seek(cellOfVessel(this.vessel.key), TOPIC.ownSpeed);
    return row < index.end ? index.floats[row * WORDS + 4] / index.floats[row * WORDS + 3] : Number.NaN;
  }

  vesselsAt({ lat, lon }: Position): number {
    return this.remember(0, cellAt(COARSE, lat, lon), (cell) => this.tally.clear().add(cell, ...ALL_PASSES).vessels);
  }

  speeds({ lat, lon, course }: Leg): SpeedRange | undefined {
    const octant = octantOf(course);
    return this.remember(8 + octant, cellAt(MIDDLE, lat, lon), (middle) => {
      // Where vessels stop they also slow down.
      if (this.isNearAnchorage({ lat, lon }, 3000)) return undefined;
      for (const cell of [middle, cellAt(COARSE, lat, lon)]) {
        const tally = this.tally.clear();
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
      const middle = cellAt(MIDDLE, lat, lon);
      const isSailed = AROUND.some((offset) => this.tally.clear().add(fine + offset, TOPIC.crossings).vessels > 0);
      if (isSailed && AROUND.some((offset) => this.thisWay(this.tally.clear(), middle + offset, octant).vessels > 0))
        return 0;
      const nearby = this.vesselsAt({ lat, lon });
      return nearby >= MIN_NEARBY_VESSELS ? nearby : 0;
    });
  }

  vesselsThrough({ lat, lon }: Position): number {
    return this.remember(1, cellAt(FINE, lat, lon), (cell) => this.tally.clear().add(cell, TOPIC.crossings).vessels);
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
          if (this.tally.clear().add(cell + row * ROW + column, TOPIC.stops).isHabit) return true;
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
    for (let level = MIDDLE; level <= COARSE; level++) {
      // Between the four nearest cells, so that nothing jumps at a cell's border.
      const y = (lat + 90) / LEVEL_DEGREES[level] - 0.5;
      const x = (lon + 180) / LEVEL_DEGREES[level] - 0.5;
      const corner = (level * ROW + Math.floor(y)) * ROW + Math.floor(x);
      const up = y - Math.trunc(y);
      const right = x - Math.trunc(x);
      const all = this.tally.clear();
      let ahead = 0;
      for (let near = 0; near < 4; near++) {
        const cell = corner + (near >> 1) * ROW + (near & 1);
        const share = (near >> 1 ? up : 1 - up) * (near & 1 ? right : 1 - right);
        all.add(cell, TOPIC.movement, 1, share);
        ahead += share * all.passesThisWay(cell, octantOf(course));
      }
      const passes = all.sums[0];
      into.push(Math.log1p(ahead), Math.log1p(passes));
      for (let at = 0; at < OPEN_SEA.length; at++) into.push((all.sums[at + 1] + OPEN_SEA[at]) / (passes + 1));
    }
  }

  private thisWay(tally: Tally, cell: number, octant: number): Tally {
    for (let side = -1; side <= 1; side++) tally.add(cell, firstPassTopic(octant + side), CLASSES);
    return tally;
  }

  private around(cell: number, topic: number): Tally {
    return AROUND.reduce((tally, offset) => tally.add(cell + offset, topic), this.tally.clear());
  }

  /** Of the vessel-days in a cell, the share with this topic; 0 unless that is a habit. */
  private shareOf(cell: number, topic: number): number {
    const {
      isHabit,
      sums: [some],
    } = this.tally.clear().add(cell, topic);
    return isHabit ? some / Math.max(1, this.tally.clear().add(cell, TOPIC.movement).sums[0]) : 0;
  }

  private remember<Answer>(question: number, cell: number, ask: (cell: number) => Answer): Answer {
    const key = cell * 64 + question;
    if (this.answers.size > MAX_ANSWERS) this.answers.clear();
    if (!this.answers.has(key)) this.answers.set(key, ask(cell));
    return this.answers.get(key) as Answer;
  }
}
