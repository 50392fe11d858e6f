/** What came in on each day, and what became of it. All from the catalogue: no file is read. */
import type { Box } from '../ais/areas.js';
import { type Day, dayOf, dayPeriod, daysOf, monthPeriod, splitStretches } from '../ais/calendar.js';
import { isInFuture } from '../ais/report-time.js';
import { Catalogue, type KeyRange, type Partition, rowsIn } from '../store/postgres/catalogue.js';
import type { Database } from '../store/postgres/database.js';
import { addCounts, type Counts, median, totalOf } from '../util/statistics.js';

export interface DayQuality {
  day: Day;
  /** `missing`: no lines. `thin`: under half the lines of the days around it. */
  state: 'ok' | 'thin' | 'missing';
  /** Raw rows, rejects and rows left out. */
  lines: number;
  rejects: Counts;
  leftOut: Counts;
  /** Positions and drops. */
  rawRows: number;
  drops: Counts;
  positions: number;
  nulled: Counts;
  vessels: number;
  extent: Box | null;
}

const THIN_SHARE = 0.5;
const NEIGHBOURS = 7;

/** Every past day of the range, from the first month that was backfilled to the last. */
export async function qualityByDay(db: Database, { first, last }: KeyRange): Promise<DayQuality[]> {
  const catalogue = new Catalogue(db);
  const curated = new Map((await catalogue.list('curated')).map(({ key, counts }) => [key, counts]));
  const known = [...curated.keys()];
  if (known.length === 0) return [];
  const period = {
    start: monthPeriod(known[0].slice(0, 7)).start,
    end: monthPeriod(known[known.length - 1].slice(0, 7)).end,
  };
  const today = dayOf(Date.now() / 1000);

  const days: DayQuality[] = [];
  for (const day of daysOf(period).filter((each) => each < today || curated.has(each))) {
    const counts = curated.get(day);
    const raw = counts ? await catalogue.onDays('raw', [day]) : [];
    const rejects = addCounts(raw.map((partition) => partition.counts.rejects as Counts));
    const leftOut = addCounts(raw.map((partition) => partition.counts.leftOut as Counts));
    const rawRows = rowsIn(raw);
    const extent = counts?.extent as Counts | undefined;
    days.push({
      day,
      state: counts ? 'ok' : 'missing',
      lines: rawRows + totalOf(rejects) + totalOf(leftOut),
      rejects,
      leftOut,
      rawRows,
      drops: (counts?.drops ?? {}) as Counts,
      positions: counts?.rows ?? 0,
      nulled: (counts?.nulled ?? {}) as Counts,
      vessels: Number(counts?.vessels ?? 0),
      extent: extent && counts?.rows ? [extent.west, extent.south, extent.east, extent.north] : null,
    });
  }
  for (const [index, quality] of days.entries()) {
    const around = days
      .slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1)
      .filter((other) => other !== quality && other.lines > 0);
    if (quality.state === 'ok' && quality.lines < THIN_SHARE * median(around.map(({ lines }) => lines)))
      quality.state = 'thin';
  }
  return days.filter(({ day }) => day >= first && day.slice(0, last.length) <= last);
}

export interface Stretch {
  firstDay: Day;
  lastDay: Day;
  extent: Box;
  positions: number;
}

export interface Coverage {
  firstDay: Day | null;
  lastDay: Day | null;
  extent: Box | null;
  /** Runs of days with under three months between them, earliest first. */
  stretches: Stretch[];
}

function stretchOf(days: Partition[]): Stretch {
  const edges = (side: string): number[] => days.map(({ counts }) => (counts.extent as Counts)[side]);
  return {
    firstDay: days[0].key,
    lastDay: days[days.length - 1].key,
    extent: [
      Math.min(...edges('west')),
      Math.min(...edges('south')),
      Math.max(...edges('east')),
      Math.max(...edges('north')),
    ],
    positions: rowsIn(days),
  };
}

export async function coverageOf(db: Database): Promise<Coverage> {
  // Earlier releases took reports from the future.
  const days = (await new Catalogue(db).list('curated')).filter(
    ({ key, counts }) => counts.rows > 0 && !isInFuture(dayPeriod(key).start),
  );
  if (days.length === 0) return { firstDay: null, lastDay: null, extent: null, stretches: [] };
  const { positions: _, ...whole } = stretchOf(days);
  return { ...whole, stretches: splitStretches(days, ({ key }) => dayPeriod(key).start).map(stretchOf) };
}
