/** Reads the atlas: what other vessels usually do at a place. */

import { VESSEL_CLASSES } from '../../ais/codes.js';
import { METRES_PER_DEGREE, type Position, RADIANS } from '../../ais/geodesy.js';
import type { Leg } from '../../ais/legs.js';
import { firstAtLeast } from '../../ais/statistics.js';
import type { SpeedRange, UsualTraffic } from '../../ais/usual-traffic.js';
import type { Vessel } from '../../ais/vessel.js';
import {
  AROUND,
  ATLAS_COLUMNS,
  type AtlasRows,
  COARSE,
  cellAt,
  cellOfVessel,
  FINE,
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
    private readonly rows: AtlasRows,
    private readonly own: { group: number; bit: number },
    private readonly hiddenGroups: number,
  ) {}

  clear(): this {
    this.sums.fill(0);
    this.masks.fill(0);
    this.days = 0;
    return this;
  }

  /** The rows of `topics` topics from this one on, their sums times `share`. */
  add(cell: number, topic: number, topics = 1, share = 1): this {
    const { rows, sums, own } = this;
    const [first, scale] = [cell * TOPICS + topic, share / SUM_SCALE];
    for (let row = firstAtLeast(rows.key, first); rows.key[row] < first + topics; row++) {
      const group = rows.vessel_group[row];
      if ((this.hiddenGroups >> group) & 1) continue;
      this.masks[group] |= group === own.group ? rows.vessels[row] & ~own.bit : rows.vessels[row];
      if (group === own.group) continue;
      this.days |= rows.days[row];
      sums[0] += scale * rows.weight[row];
      sums[1] += scale * rows.a[row];
      sums[2] += scale * rows.b[row];
      sums[3] += scale * rows.c[row];
      sums[4] += scale * rows.d[row];
    }
    return this;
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
  private readonly tally: Tally;
  /** A vessel asks the same for as long as it stays in a cell. */
  private readonly answers = new Map<number, unknown>();

  /** `hiddenGroups` has a bit for each group to leave out, so that training also meets thin atlases. */
  constructor(
    private readonly rows: AtlasRows,
    private readonly vessel: Vessel,
    hiddenGroups = 0,
  ) {
    this.tally = new Tally(rows, markOf(vessel.key), hiddenGroups);
  }

  get ownKnots(): number {
    const { key, weight, a } = this.rows;
    const wanted = cellOfVessel(this.vessel.key) * TOPICS + TOPIC.ownSpeed;
    const row = firstAtLeast(key, wanted);
    return key[row] === wanted ? a[row] / weight[row] : Number.NaN;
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
    for (const level of [MIDDLE, COARSE]) {
      // Between the four nearest cells, so that nothing jumps at a cell's border.
      const [y, x] = [lat + 90, lon + 180].map((degrees) => degrees / LEVEL_DEGREES[level] - 0.5);
      const corner = (level * ROW + Math.floor(y)) * ROW + Math.floor(x);
      const shares = [1 - (y % 1), y % 1].flatMap((up) => [up * (1 - (x % 1)), up * (x % 1)]);
      const cells = [corner, corner + 1, corner + ROW, corner + ROW + 1];
      const tally = this.tally.clear();
      for (const [index, cell] of cells.entries()) this.thisWay(tally, cell, octantOf(course), shares[index]);
      into.push(Math.log1p(tally.sums[0]));
      tally.clear();
      for (const [index, cell] of cells.entries()) tally.add(cell, TOPIC.movement, 1, shares[index]);
      const [passes] = tally.sums;
      into.push(Math.log1p(passes), ...OPEN_SEA.map((prior, index) => (tally.sums[index + 1] + prior) / (passes + 1)));
    }
  }

  private thisWay(tally: Tally, cell: number, octant: number, share = 1): Tally {
    for (const side of [-1, 0, 1]) tally.add(cell, passTopic(octant + side, VESSEL_CLASSES[0]), CLASSES, share);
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

export const NO_ATLAS = Object.fromEntries(ATLAS_COLUMNS.map((name) => [name, new Float64Array()])) as AtlasRows;
