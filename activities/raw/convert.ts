/** Turns one source file into raw Parquet, a file for each day that its rows fall on, and accounts for every line. */

import { join } from 'node:path';
import type { Day } from '../../ais/calendar.js';
import { InputError, NotAisError } from '../../ais/errors.js';
import { literal } from '../../ais/sql-text.js';
import { addCounts, type Counts, totalOf } from '../../ais/statistics.js';
import { loadPorts } from '../../reference/ports.js';
import { type Member, openMembers } from '../../sources/containers/members.js';
import { detectLayout, type Layout } from '../../sources/layout/layout.js';
import { BATCH_BYTES, MAX_REJECT_CHARACTERS } from '../../sources/limits.js';
import type { ReadOptions } from '../../sources/options.js';
import { chooseReader } from '../../sources/readers/index.js';
import type { Batch, Reading } from '../../sources/readers/reader.js';
import { outputPath, type Workbench } from '../engine/job.js';
import { type RawPart, writeByDay } from './day-files.js';
import { looksLikeData } from './listing.js';
import { RejectLog } from './reject-log.js';
import { selectRows } from './selection.js';

const MAX_NOTES = 50;

export interface ConvertRequest {
  path: string;
  name: string;
  options: ReadOptions;
  /** ISO 8601. */
  ingestedAt: string;
}

export interface Converted {
  parts: RawPart[];
  /** Lines that should each hold a report: `rows`, `rejected` and `leftOut` together. */
  lines: number;
  rows: number;
  rejected: number;
  leftOut: number;
  /** Headers, titles, blank rows, and NMEA lines with nothing to keep. */
  otherLines: number;
  rejectsByDay: Record<Day, Counts>;
  notes: string[];
}

export async function convertFile(request: ConvertRequest, bench: Workbench): Promise<Converted | { notAis: string }> {
  const conversion = new Conversion(request, bench, await RejectLog.create(bench.duck));
  const strays: { name: string; reason: string }[] = [];
  let members = 0;
  try {
    for await (const member of openMembers(request.path, request.name, bench.folder)) {
      members++;
      await conversion.add(member).catch((error: unknown) => {
        const isInner = member.name !== request.name;
        if (error instanceof NotAisError && !(isInner && looksLikeData(member.name)))
          strays.push({ name: member.name, reason: error.message });
        else throw error instanceof InputError && isInner ? new InputError(`${member.name}: ${error.message}`) : error;
      });
    }
  } catch (error) {
    if (error instanceof NotAisError) return { notAis: error.message };
    throw error;
  }
  if (strays.length === members) return { notAis: strays[0]?.reason ?? 'The archive is empty.' };
  return conversion.finish(strays.map(({ name, reason }) => `Skipped ${name}: ${reason}`));
}

class Conversion {
  private readonly parts: RawPart[] = [];
  private readonly notes = new Set<string>();
  private lines = 0;
  private otherLines = 0;
  private batches = 0;

  constructor(
    private readonly request: ConvertRequest,
    private readonly bench: Workbench,
    private readonly rejects: RejectLog,
  ) {}

  async add(member: Member): Promise<void> {
    const { options } = this.request;
    const reader = await chooseReader(member, options);
    const tally = { rows: 0, rejected: 0, passedOver: 0 };
    const reading: Reading = {
      ...this.bench,
      ports: loadPorts(),
      name: member.name,
      options,
      batchBytes: BATCH_BYTES,
      reject: (line, reason, text) => {
        this.rejects.add(member.name, line, reason, text);
        tally.rejected++;
      },
      passOver: (lines) => {
        tally.passedOver += lines;
      },
      note: (text) => this.notes.add(`${member.name}: ${text}`),
    };

    const batches = reader.read(member, reading);
    let current: { header: string[]; layout: Layout } | undefined;
    let next = await batches.next();
    while (!next.done) {
      const batch = next.value;
      if (current?.header !== batch.header || current.layout.isProvisional)
        current = { header: batch.header, layout: await detectLayout(batch, reading) };
      // The next batch is read while DuckDB writes this one. Both end before a fault of either is raised.
      const [writing, following] = [this.write(batch, current.layout, member.name), batches.next()];
      await Promise.allSettled([writing, following]);
      const { rows, rejected } = await writing;
      tally.rows += rows;
      tally.rejected += rejected;
      await batch.discard?.();
      next = await following;
    }

    const lines = next.value - tally.passedOver;
    requireSum(lines, tally.rows, tally.rejected);
    if (tally.rejected > tally.rows) {
      throw new InputError(
        `${tally.rejected} of its ${lines} lines are unreadable. The first: ${await this.rejects.firstOf(member.name)}`,
      );
    }
    this.lines += lines;
    this.otherLines += tally.passedOver;
  }

  private async write({ relation }: Batch, layout: Layout, name: string): Promise<{ rows: number; rejected: number }> {
    const { duck, folder } = this.bench;
    const { options, ingestedAt } = this.request;
    const parts = await writeByDay(
      duck,
      `SELECT *, ${options.ids === 'opaque'} AS opaque_id, ${literal(name)} AS source_file, ${literal(ingestedAt)} AS ingested_at
       FROM ${layout.select(relation)}`,
      'CASE WHEN fault IS NULL THEN time::DATE END',
      join(folder, `batch-${this.batches++}`),
    );
    const sound = parts.filter(({ day }) => day);
    this.parts.push(...sound);
    const [rows, hasFaults] = [sound.reduce((sum, part) => sum + part.rows, 0), sound.length < parts.length];
    const faults = `SELECT ${literal(name)}, line, fault, left(text, ${MAX_REJECT_CHARACTERS}) FROM ${layout.select(relation)} WHERE fault IS NOT NULL`;
    return { rows, rejected: hasFaults ? await this.rejects.addAll(faults) : 0 };
  }

  async finish(strays: string[]): Promise<Converted> {
    const { duck, folder } = this.bench;
    const { lines, otherLines } = this;
    const rejected = await this.rejects.write(outputPath(folder, 'rejects'));
    const rejectsByDay = rejected > 0 ? await this.rejects.byDay(this.parts.map(({ path }) => path)) : {};
    const parts = await selectRows(duck, this.parts, this.request.options.selection ?? {});
    const rows = parts.reduce((sum, part) => sum + part.rows, 0);
    const leftOut = totalOf(addCounts(parts.map((part) => part.leftOut)));
    requireSum(lines, rows + leftOut, rejected);
    return {
      parts,
      lines,
      rows,
      rejected,
      leftOut,
      otherLines,
      rejectsByDay,
      notes: [...this.notes, ...strays].slice(0, MAX_NOTES),
    };
  }
}

function requireSum(lines: number, rows: number, rejected: number): void {
  if (rows + rejected === lines) return;
  throw new InputError(
    `It does not add up: ${lines} lines, but ${rows} rows and ${rejected} rejects. Nothing was published. This is a fault in Wakeline.`,
  );
}
