import { DAY, HOUR } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import { type Band, forecastBand, type Measure, wholePeriods } from '../../ais/forecast.js';
import { CELL_DEGREES, type Position } from '../../ais/geodesy.js';
import { seaOf } from '../../ais/seas.js';
import { setting } from '../../ais/setting.js';
import { pluralOf } from '../../ais/vessel.js';
import { groupBy } from '../../util/collections.js';
import { literal } from '../../util/sql-text.js';
import { defineKind, type MonthContext, type VesselObservation } from '../kind.js';
import { mergeDetections } from '../signal.js';

interface Series {
  sea: string;
  subject: string;
  lat: number;
  lon: number;
  periods: { time: number; vessels: number; speed: number | null }[];
}

/** `middle` is the aggregate that places a series. A median would be right for a cell too, but is slow. */
const GROUPINGS = {
  byCell: { columns: 'cell_row, cell_column', middle: 'min', label: (): string => 'vessels in this cell' },
  byClass: {
    columns: 'vessel_class',
    middle: 'median',
    label: (subject: string): string => pluralOf(subject as VesselClass),
  },
  byVessel: { columns: 'mmsi', middle: 'median', label: (): string => 'it' },
};

type Grouping = keyof typeof GROUPINGS;

/** One kind of series, such as each class by the hour. */
interface Watch {
  grouping: Grouping;
  /** Of a period, in seconds. */
  length: number;
  /** A count is unusual only from so many vessels, and a mean speed needs that many under way. */
  fewest: number;
  bandWidth: number;
}

/** A sea's periods, by their starts. */
interface Periods {
  /** Those in which the feed was up throughout. */
  whole: Set<number>;
  /** Those of them that are in the month and have enough history, in order. */
  checked: number[];
}

/** Only series that ever reach `fewest` vessels. */
function selectSeries({ grouping, length, fewest }: Watch): string {
  const { columns, middle } = GROUPINGS[grouping];
  return `
    WITH periods AS (
      SELECT sea, ${columns}, floor(epoch(hour) / ${length}) * ${length} AS time, count(DISTINCT mmsi) AS vessels,
             ${middle}(cell_row) AS middle_row, ${middle}(cell_column) AS middle_column,
             CASE WHEN count(DISTINCT mmsi) FILTER (hours_under_way > 0) >= ${fewest} THEN sum(miles) / sum(hours_under_way) END AS speed
      FROM activity SEMI JOIN (SELECT sea, ${columns} FROM activity GROUP BY ALL HAVING count(*) >= ${fewest}) USING (sea, ${columns})
      GROUP BY sea, ${columns}, time)
    SELECT sea, concat_ws(',', ${columns}) AS subject, list({time: time, vessels: vessels, speed: speed}) AS periods,
           (${middle}(middle_row) + 0.5) * ${CELL_DEGREES} AS lat, (${middle}(middle_column) + 0.5) * ${CELL_DEGREES} AS lon
    FROM periods GROUP BY sea, ${columns} HAVING max(vessels) >= ${fewest}`;
}

const selectBusiestCell = ({ sea, subject }: Series, { grouping }: Watch): string => `
  SELECT (cell_row + 0.5) * ${CELL_DEGREES} AS lat, (cell_column + 0.5) * ${CELL_DEGREES} AS lon
  FROM activity WHERE sea = ${literal(sea)} AND concat_ws(',', ${GROUPINGS[grouping].columns}) = ${literal(subject)}
  GROUP BY cell_row, cell_column ORDER BY count(*) DESC, cell_row, cell_column LIMIT 1`;

/** The middle of a series may lie in another sea, as when its vessels are on both sides of the date line. It is then put at its busiest cell. */
async function* seriesOf({ rows }: MonthContext, watch: Watch): AsyncGenerator<Series> {
  const misplaced: Series[] = [];
  for await (const series of rows<Series>(selectSeries(watch))) {
    if (seaOf(series) === series.sea) yield series;
    else misplaced.push(series);
  }
  for (const series of misplaced) {
    for await (const cell of rows<Position>(selectBusiestCell(series, watch))) yield { ...series, ...cell };
  }
}

/** Without the seas that have no period to check. */
async function periodsBySea({ rows, month }: MonthContext, length: number): Promise<Map<string, Periods>> {
  const heard: { sea: string; hour: number }[] = [];
  for await (const row of rows<(typeof heard)[number]>('SELECT sea, epoch(hour) AS hour FROM feed_hours'))
    heard.push(row);
  const bySea = new Map<string, Periods>();
  for (const [sea, ofSea] of groupBy(heard, ({ sea }) => sea)) {
    const hours = ofSea.map(({ hour }) => hour);
    const whole = wholePeriods(hours, length);
    const hasHistory = (time: number): boolean =>
      forecastBand((earlier) => (whole.has(earlier) ? 0 : undefined), time, 'vessels', 1) !== undefined;
    const checked = [...whole].filter((time) => time >= month.start && time < month.end && hasHistory(time));
    if (checked.length > 0) bySea.set(sea, { whole, checked: checked.sort((a, b) => a - b) });
  }
  return bySea;
}

function describe(measure: Measure, value: number, { low, high }: Band, label: string, length: number): string {
  const per = length === DAY ? 'a day' : 'an hour';
  return measure === 'vessels'
    ? `${value} ${label} in ${per}, where ${Math.ceil(low)} to ${Math.floor(high)} were forecast`
    : `Over ${per}, ${label} averaged ${value.toFixed(1)} kn, where ${low.toFixed(1)} to ${high.toFixed(1)} were forecast`;
}

function outsideForecast(
  { subject, lat, lon, periods }: Series,
  measure: Measure,
  { whole, checked }: Periods,
  { grouping, length, fewest, bandWidth }: Watch,
): VesselObservation[] {
  const byStart = new Map(periods.map((period) => [period.time, period]));
  // A period without a row had no vessels, and so no speed.
  const whenEmpty = measure === 'vessels' ? 0 : undefined;
  const valueAt = (time: number): number | undefined =>
    whole.has(time) ? (byStart.get(time)?.[measure] ?? whenEmpty) : undefined;
  const about = { mmsi: grouping === 'byVessel' ? subject : null, subject: `${subject}/${length}/${measure}` };
  const outside = checked.flatMap((start) => {
    const value = valueAt(start);
    if (value === undefined) return [];
    const band = forecastBand(valueAt, start, measure, bandWidth);
    if (!band || (value >= band.low && value <= band.high)) return [];
    if (measure === 'vessels' && Math.max(value, band.expected) < fewest) return [];
    const reason = describe(measure, value, band, GROUPINGS[grouping].label(subject), length);
    const strength = Math.min(10, Math.abs(value - band.expected) / (band.high - band.expected));
    return [{ ...about, start, end: start + length, lat, lon, strength, score: strength, reason }];
  });
  return mergeDetections(outside);
}

/** A period with an hour in which the feed was down is neither checked nor learnt from. */
export const unusualTraffic = defineKind({
  kind: 'unusual_traffic',
  title: 'Unusual traffic',
  firesWhen:
    'The count of vessels or their mean speed, in an hour or a day, is outside the forecast for a cell or a class.',
  gravity: 2.7,
  topic: 'traffic',
  group: 'traffic',
  thresholds: {
    bandWidth: setting(4, 0.5, 50, 'Half the width of the forecast band, in deviations'),
    minVessels: setting(8, 1, 10_000, 'A count is unusual only if it, or its forecast, is this many vessels'),
    hourly: setting(1, 0, 1, '1 watches hours'),
    daily: setting(1, 0, 1, '1 watches days'),
    byCell: setting(1, 0, 1, '1 watches each cell of 0.1°'),
    byClass: setting(1, 0, 1, '1 watches each class'),
    byVessel: setting(0, 0, 1, "1 watches each vessel's mean speed"),
  },
  async *detectInMonth(context, thresholds) {
    const lengths: number[] = [];
    if (thresholds.hourly) lengths.push(HOUR);
    if (thresholds.daily) lengths.push(DAY);
    const groupings = (Object.keys(GROUPINGS) as Grouping[]).filter((grouping) => thresholds[grouping]);
    for (const length of lengths) {
      const bySea = await periodsBySea(context, length);
      if (bySea.size === 0) continue;
      for (const grouping of groupings) {
        const fewest = grouping === 'byVessel' ? 1 : thresholds.minVessels;
        const measures: Measure[] = grouping === 'byVessel' ? ['speed'] : ['vessels', 'speed'];
        const watch = { grouping, length, fewest, bandWidth: thresholds.bandWidth };
        for await (const series of seriesOf(context, watch)) {
          const periods = bySea.get(series.sea);
          if (periods) for (const measure of measures) yield* outsideForecast(series, measure, periods, watch);
        }
      }
    }
  },
});
