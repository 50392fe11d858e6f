/** The fast path for JSON Lines. Of a line of a known shape it takes the numbers, and stages the line only if its time or static data is new. */

import { MOTION } from '../../ais/report-columns.js';
import type { LineShape } from '../json/line-shapes.js';
import { ParsedRows } from './parsed-rows.js';
import type { Roles } from './reader.js';
import { stagedLine } from './staging.js';

export interface JsonRecord {
  line: number;
  text: string;
  shape?: LineShape;
}

type NumberName = (typeof MOTION)[number];
type Role = NumberName | 'time' | 'static';

/** Its line is known to be valid JSON. A number may be quoted. */
const PLAIN_NUMBER = String.raw`(?:"?(-?\d{1,20}(?:\.\d+)?(?:[eE][-+]?\d\d?)?)"?|null|NaN|"")`;
/** By time format: what stands before the fraction of a second, its digits, and what stands after. */
const FRACTIONS: Record<string, RegExp> = {
  iso: /^("\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)\.(\d{1,6})(Z?")$/,
  epoch: /^(\d{10})(\d{3})()$/,
};

/** How to take a line of one shape apart. */
interface Picker {
  pattern: RegExp;
  /** The numbers of its groups. */
  numbers: Partial<Record<NumberName, number>>;
  time: number[];
  statics: number[];
  /** The staged line of each text. */
  timeLines: Map<string, number>;
  staticLines: Map<string, number>;
  /** By the first static group, which is mostly the MMSI. Comparing a long text is much quicker than looking it up. */
  latest: Map<string, { texts: string[]; line: number }>;
}

const joined = (groups: string[], numbers: number[]): string =>
  numbers.length === 1 ? groups[numbers[0]] : numbers.map((number) => groups[number]).join();

const numberIn = (groups: string[], number?: number): number => (number ? Number(groups[number]) : Number.NaN);

/** A part of a text would keep all of that in memory. */
const copyOf = (text: string): string => Buffer.from(text).toString();

export class JsonRows {
  readonly parsed = new ParsedRows();
  private readonly pickers = new Map<LineShape, Picker | undefined>();
  /** Shapes that have their time in the same fields share these. */
  private readonly timeLines = new Map<string, Picker['timeLines']>();
  private readonly fraction?: RegExp;
  private time = { text: '', second: '', micros: -1 };

  /** `pointers` are the columns'. */
  constructor(
    private readonly roles: Roles,
    private readonly pointers: string[],
    timeFormat: string,
  ) {
    this.fraction = FRACTIONS[timeFormat];
  }

  /** Returns the lines to stage. */
  add(records: JsonRecord[]): string[] {
    const staged: string[] = [];
    for (const record of records) {
      if (this.addRepeat(record)) continue;
      staged.push(stagedLine(record.line, [record.text]));
      this.parsed.addStaged();
    }
    return staged;
  }

  clear(): void {
    this.parsed.clear();
    this.pickers.clear();
    this.timeLines.clear();
  }

  /** False if it must be staged. Later lines may then repeat it. */
  private addRepeat({ line, text, shape }: JsonRecord): boolean {
    const picker = shape && this.pickerOf(shape);
    const groups = picker?.pattern.exec(text);
    if (!picker || !groups) return false;
    const { second, micros } = this.timeOf(joined(groups, picker.time));
    const timeLine = picker.timeLines.get(second);
    const staticLine = this.staticLineOf(groups, picker);
    if (timeLine === undefined) picker.timeLines.set(copyOf(second), this.parsed.staged.length);
    if (timeLine === undefined || staticLine === undefined) return false;
    const { numbers } = picker;
    this.parsed.addRepeat(line, timeLine, micros, staticLine, {
      lat: numberIn(groups, numbers.lat),
      lon: numberIn(groups, numbers.lon),
      sog: numberIn(groups, numbers.sog),
      cog: numberIn(groups, numbers.cog),
      heading: numberIn(groups, numbers.heading),
    });
    return true;
  }

  /** `micros` is -1 if `second` is the whole time. */
  private timeOf(text: string): { second: string; micros: number } {
    if (text === this.time.text) return this.time;
    const parts = this.fraction?.exec(text);
    this.time = parts
      ? { text, second: `${parts[1]}~${parts[3]}`, micros: Number(parts[2].padEnd(6, '0')) }
      : { text, second: text, micros: -1 };
    return this.time;
  }

  /** Undefined for new static data, which the next staged line is taken to have. */
  private staticLineOf(groups: string[], { statics, staticLines, latest }: Picker): number | undefined {
    const last = latest.get(groups[statics[0]]);
    if (last?.texts.every((text, at) => text === groups[statics[at]])) return last.line;
    const known = staticLines.get(joined(groups, statics));
    if (known !== undefined) return known;
    const line = this.parsed.staged.length;
    const texts = statics.map((number) => copyOf(groups[number]));
    staticLines.set(texts.join(), line);
    latest.set(texts[0], { texts, line });
    return undefined;
  }

  private pickerOf(shape: LineShape): Picker | undefined {
    const known = this.pickers.get(shape);
    if (known || this.pickers.has(shape)) return known;
    const picker = this.newPicker(shape);
    this.pickers.set(shape, picker);
    return picker;
  }

  /** Undefined if a value serves two purposes, or a number's place holds an object or a list. */
  private newPicker({ leaves, end }: LineShape): Picker | undefined {
    const { numbers, time, statics } = this.roles;
    const columns: [Role, number][] = [
      ...(Object.entries(numbers) as [NumberName, number][]),
      ...time.map((index): [Role, number] => ['time', index]),
      ...statics.map((index): [Role, number] => ['static', index]),
    ];
    const isNumber = (role?: Role): boolean => MOTION.includes(role as NumberName);
    const leafRoles: (Role | undefined)[] = [];
    for (const { pointer } of leaves) {
      const holding = columns.filter(([, index]) => `${pointer}/`.startsWith(`${this.pointers[index]}/`));
      const [role, index] = holding[0] ?? [];
      if (holding.some(([other]) => other !== role)) return undefined;
      if (isNumber(role) && this.pointers[index] !== pointer) return undefined;
      leafRoles.push(role);
    }

    // Neighbours with the same role are one group.
    const roles: Role[] = [];
    const parts = leaves.map(({ before, value }, at) => {
      const role = leafRoles[at];
      if (!role) return before + value;
      const opens = role !== leafRoles[at - 1];
      if (opens) roles.push(role);
      if (isNumber(role)) return before + PLAIN_NUMBER;
      return before + (opens ? '(' : '') + value + (role === leafRoles[at + 1] ? '' : ')');
    });
    const groupsOf = (wanted: Role): number[] => roles.flatMap((role, at) => (role === wanted ? at + 1 : []));
    const timeFields = JSON.stringify(leaves.filter((_, at) => leafRoles[at] === 'time').map(({ pointer }) => pointer));
    const timeLines = this.timeLines.get(timeFields) ?? new Map();
    this.timeLines.set(timeFields, timeLines);
    return {
      pattern: new RegExp(parts.join('') + end),
      numbers: Object.fromEntries(MOTION.map((name) => [name, groupsOf(name)[0]])),
      time: groupsOf('time'),
      statics: groupsOf('static'),
      timeLines,
      staticLines: new Map(),
      latest: new Map(),
    };
  }
}
