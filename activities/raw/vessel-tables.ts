/** A database or a workbook may keep its vessels' particulars in other tables than their positions. */

import type { StaticRow } from '../../ais/report-columns.js';
import type { Member } from '../../sources/containers/members.js';
import { type Field, findColumn, findFields } from '../../sources/layout/fields.js';
import { detectLayout, type Layout } from '../../sources/layout/layout.js';
import type { ReadOptions } from '../../sources/options.js';
import { delimited } from '../../sources/readers/delimited.js';
import type { Batch, Reading } from '../../sources/readers/reader.js';
import type { Duck } from '../../store/lake/duck.js';
import { asStaticValues } from '../../store/lake/reports.js';
import { InputError } from '../../util/errors.js';
import type { RawReports } from './day-files.js';
import { PARTICULARS } from './message-tables.js';

/** With these, a table of vessels is read as reports are. One without times holds from before any report. */
const LACKING = { lat: null, lon: null, report_time: '1990-01-01 00:00:00' };

/** In a table of port calls, alerts or owners, these are not the vessel's. */
const BARE = /^(name|type)$/i;
const UNMISTAKABLE: Field[] = ['imo', 'call_sign', 'vessel_type', 'length_m', 'width_m', 'to_bow', 'to_port'];
/** Such as `ships`, `ais_202207_static` or `VesselInfo`, but not `ownership` or `vessel_events`. */
const NAMED_FOR_VESSELS =
  /(?<![a-z])(ais|my)?(vessel|ship|boat|fleet|static)s?([^a-z/]|info|data|details|list|names|particulars|static|messages|reports)*$/i;

/** What a vessel said at a time. */
interface Statement {
  seconds: number;
  particulars: StaticRow;
}

/** Two tables may write one MMSI differently, as a number and as text. */
const keyOf = (mmsi: unknown): string => String(Number(mmsi) || mmsi).trim();

/** AIS sends 0 for "not available". */
const isGiven = (value: unknown): boolean => value !== null && Number(value) !== 0 && value !== 'nan';

const givenIn = (row: StaticRow): StaticRow =>
  Object.fromEntries(PARTICULARS.filter((name) => isGiven(row[name])).map((name) => [name, row[name]]));

export class VesselTables {
  private readonly statements = new Map<string, Statement[]>();
  private histories?: Map<string, Statement[]>;

  constructor(private readonly duck: Duck) {}

  get isEmpty(): boolean {
    return this.statements.size === 0;
  }

  /** Takes a table that holds no reports. Returns whether it holds particulars. */
  async add(table: Member, header: string[], fileReading: Reading): Promise<boolean> {
    const { options } = fileReading;
    const fields = findFields(headerToRead(table, header, options.columns), options.columns);
    if (!fields.mmsi || !PARTICULARS.some((name) => fields[name as Field])) return false;

    const { position: _, ...chosen } = options.columns ?? {};
    const columns = { ...chosen, lat: 'lat', lon: 'lon' };
    const ignore = (): void => {};
    const reading: Reading = {
      ...fileReading,
      options: { ...options, columns, constants: LACKING, ids: 'opaque' },
      skipsFastPath: true,
      reject: ignore,
      passOver: ignore,
      onHeader: ignore,
      note: ignore,
    };
    try {
      for await (const batch of delimited.read(table, withoutTimes(reading))) {
        const layout = await layoutOf({ ...batch, header: headerToRead(table, batch.header, chosen) }, reading);
        await this.addRows(layout.select(batch.relation));
        await batch.discard?.();
      }
    } catch (error) {
      // A table beside the reports is no reason to lose them.
      if (error instanceof InputError) return false;
      throw error;
    }
    return true;
  }

  /** Gives each report the particulars that it lacks: what its vessel last said, or else what it says first. */
  fill(reports: RawReports): RawReports {
    this.histories ??= new Map([...this.statements].map(([key, own]) => [key, historyOf(own)]));
    const histories = reports.staticRows.map(({ mmsi }) => this.histories?.get(keyOf(mmsi)));
    const staticRows = [...reports.staticRows];
    const filled = new Map<string, number>();
    const staticIndex = reports.staticIndex.map((index, row) => {
      const history = histories[index];
      if (!history) return index;
      const latest = history.findLastIndex(({ seconds }) => seconds <= reports.numbers.time[row]);
      const key = `${index}/${latest}`;
      if (!filled.has(key)) {
        const own = staticRows[index];
        filled.set(key, staticRows.length);
        staticRows.push({ ...own, ...history[Math.max(0, latest)].particulars, ...givenIn(own) });
      }
      return filled.get(key) as number;
    });
    return { ...reports, staticIndex, staticRows };
  }

  /** A vessel repeats itself every six minutes, so only changes are kept. */
  private async addRows(rows: string): Promise<void> {
    const said = `row(${PARTICULARS})`;
    const changes = await this.duck.objects<StaticRow>(`
      SELECT mmsi, coalesce(epoch(time), 0) AS seconds, ${asStaticValues('raw', PARTICULARS)}
      FROM (FROM ${rows} QUALIFY ${said} IS DISTINCT FROM lag(${said}) OVER (PARTITION BY mmsi ORDER BY time, line))
      WHERE mmsi NOTNULL ORDER BY line`);
    for (const row of changes) {
      const own = this.statements.get(keyOf(row.mmsi)) ?? [];
      own.push({ seconds: Number(row.seconds), particulars: givenIn(row) });
      this.statements.set(keyOf(row.mmsi), own);
    }
  }
}

/** The header without the names of points, and of what may not be the vessel's. */
function headerToRead(table: Member, header: string[], columns: ReadOptions['columns']): string[] {
  const fields = findFields(header, columns);
  const isOfVessels = NAMED_FOR_VESSELS.test(table.name) || UNMISTAKABLE.some((field) => fields[field]);
  return header.map((name, index) => {
    if (fields.position?.includes(index) || (BARE.test(name) && !isOfVessels)) return '';
    return /^type$/i.test(name) && !fields.vessel_type ? 'vessel_type' : name;
  });
}

function withoutTimes(reading: Reading): Reading {
  const columns = { ...reading.options.columns, time: 'report_time' };
  return { ...reading, options: { ...reading.options, columns } };
}

/** Times that cannot be read, such as mere dates, are no reason to lose the names. */
function layoutOf(batch: Batch, reading: Reading): Promise<Layout> {
  return detectLayout(batch, reading).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    const header = batch.header.map((name) => (findColumn([name], 'report_time') === 0 ? '' : name));
    return detectLayout({ ...batch, header }, withoutTimes(reading));
  });
}

/** After each statement, all that is known of the vessel. Until a particular is first given, it has that first value. */
function historyOf(statements: Statement[]): Statement[] {
  const inOrder = statements.toSorted((a, b) => a.seconds - b.seconds);
  let known: StaticRow = {};
  for (const { particulars } of inOrder) known = { ...particulars, ...known };
  return inOrder.map(({ seconds, particulars }) => {
    known = { ...known, ...particulars };
    return { seconds, particulars: known };
  });
}
