/**
 * Reads the lines of any delimited layout that hold plain numbers. It decides nothing: a line with a new text is staged
 * as well, and at a line that it is not sure of it stops, for the general path to take that one.
 */

import { MOTION } from '../../ais/report-columns.js';
import { instantiate, type Memory } from '../../simd/load.js';
import type { Candidates } from '../layout/fields.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { CELL, CELLS, type ParsedRows } from './parsed-rows.js';

/** What a column is for. One of 0 or more is a number, and its cell. */
const IGNORED = -1;
const TIME = -2;
const STATIC_COLUMNS = -3;
const MMSI = -4;

/** Whether all rows take a number from the same one column of the file. */
function hasOneColumn(indexes: number[], header: string[], firstRow: string[]): boolean {
  const [index] = indexes;
  const name = header[index];
  const mayGiveWay = indexes.length > 1 && !firstRow[index]?.trim();
  return name !== undefined && header.indexOf(name) === header.lastIndexOf(name) && !mayGiveWay;
}

/** Undefined for a header in which a number may come from several columns, or a column serves two purposes. */
function rolesOf(header: string[], candidates: Candidates, firstRow: string[]): number[] | undefined {
  const { position = [], ...fields } = candidates;
  if (!fields.lat || !fields.lon || !hasOneColumn([...fields.lat, ...position], header, firstRow)) return undefined;
  const roles = header.map(() => IGNORED);
  for (const [field, indexes] of Object.entries(fields)) {
    const isNumber = MOTION.includes(field as 'lat');
    if (isNumber && !hasOneColumn(indexes, header, firstRow)) return undefined;
    const textRole = field === 'time' || field === 'date' ? TIME : STATIC_COLUMNS;
    // Columns beyond the header are constants.
    for (const index of isNumber ? [indexes[0]] : indexes.filter((each) => each < header.length)) {
      if (roles[index] !== IGNORED) return undefined;
      roles[index] = isNumber ? CELL[field as 'lat'] : textRole;
    }
  }
  const [mmsi] = fields.mmsi ?? [];
  if (!(mmsi < header.length && roles.includes(TIME))) return undefined;
  roles[mmsi] = MMSI;
  return roles;
}

/** simd/assembly/delimited-lines.ts says what each does. */
interface Loop extends Record<'rows' | 'news' | 'newsCount' | 'next', { value: number }> {
  memory: Memory;
  allocate(bytes: number): number;
  configure(delimiter: number, maxLineBytes: number, steps: number, count: number): void;
  take(start: number, end: number, line: number, staged: number): number;
}

/** What the loop may read beyond a block. */
const SLACK_BYTES = 32;

export class FastPath {
  /** Where the first line that it did not take starts. */
  next = 0;
  private readonly loop: Loop;
  /** The block that is in the loop's memory. */
  private input: { block: Buffer; start: number; room: number } = { block: Buffer.alloc(0), start: 0, room: 0 };

  private constructor(columns: number[], delimiter: number) {
    const parseLong = (start: number, end: number): number =>
      Number(this.input.block.toString('latin1', start - this.input.start, end - this.input.start).replace(',', '.'));
    this.loop = instantiate<Loop>('delimited-lines', { parseLong });
    // A step is a number, or neighbouring columns with the same role.
    const starts = [...columns.keys()].filter((at) => columns[at] !== columns[at - 1]);
    const steps = starts.flatMap((start, at) => [columns[start], (starts[at + 1] ?? columns.length) - start]);
    const plan = this.loop.allocate(steps.length * Int32Array.BYTES_PER_ELEMENT);
    new Int32Array(this.loop.memory.buffer, plan).set(steps);
    this.loop.configure(delimiter, MAX_LINE_BYTES, plan, starts.length);
  }

  static of(header: string[], delimiter: string, candidates: Candidates, firstRow: string[]): FastPath | undefined {
    const roles = rolesOf(header, candidates, firstRow);
    return roles && new FastPath(roles, delimiter.charCodeAt(0));
  }

  /** Takes lines from `start` on, the first of which has the number `line`, and returns how many. */
  take(
    block: Buffer,
    start: number,
    line: number,
    rows: ParsedRows,
    stage: (start: number, line: number) => void,
  ): number {
    const { loop } = this;
    const origin = this.load(block);
    const first = rows.length;
    this.next = start;
    while (this.next < block.length) {
      const number = line + rows.length - first;
      const count = loop.take(origin + this.next, origin + block.length, number, rows.staged.length);
      if (count === 0) break;
      const news = new Int32Array(loop.memory.buffer, loop.news.value, 2 * loop.newsCount.value);
      for (let at = 0; at < news.length; at += 2) {
        rows.staged.push(rows.length + news[at]);
        stage(news[at + 1] - origin, number + news[at]);
      }
      rows.addCells(new Float64Array(loop.memory.buffer, loop.rows.value, count * CELLS));
      this.next = loop.next.value - origin;
    }
    return rows.length - first;
  }

  /** Returns where it starts in the loop's memory. */
  private load(block: Buffer): number {
    const { input, loop } = this;
    if (input.block === block) return input.start;
    if (input.room < block.length) {
      input.start = loop.allocate(2 * block.length + SLACK_BYTES);
      input.room = 2 * block.length;
    }
    input.block = block;
    new Uint8Array(loop.memory.buffer).set(block, input.start);
    return input.start;
  }
}
