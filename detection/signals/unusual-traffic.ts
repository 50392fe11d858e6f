import { DAY, HOUR } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import { type Band, forecastBand, type Measure, wholePeriods } from '../../ais/forecast.js';
import { CELL_DEGREES } from '../../ais/geodesy.js';
import { setting } from '../../ais/setting.js';
import { pluralOf } from '../../ais/vessel.js';
import { defineKind } from '../kind.js';
import { mergeDetections } from '../signal.js';

interface Series {
  subject: string;
  lat: number;
  lon: number;
  periods: { time: number; vessels: number; speed: number | null }[];
}

const GROUPINGS = {
  byCell: { subject: "cell_row || ',' || cell_column", label: (): string => 'vessels in this cell' },
  byClass: { subject: 'vessel_class', label: (subject: string): string => pluralOf(subject as VesselClass) },
  byVessel: { subject: 'mmsi', label: (): string => 'it' },
};

/** Only series that ever reach `fewest` vessels; a mean speed needs that many under way. */
const seriesOf = (subject: string, length: number, fewest: number): string => `
    SELECT subject, (median(cell_row) + 0.5) * ${CELL_DEGREES} AS lat, (median(cell_column) + 0.5) * ${CELL_DEGREES} AS lon,
           list({time: time, vessels: vessels, speed: speed}) AS periods
    FROM (SELECT ${subject} AS subject, floor(epoch(hour) / ${length}) * ${length} AS time, count(DISTINCT mmsi) AS vessels,
                 median(cell_row) AS cell_row, median(cell_column) AS cell_column,
                 CASE WHEN count(DISTINCT mmsi) FILTER (hours_under_way > 0) >= ${fewest} THEN sum(miles) / sum(hours_under_way) END AS speed
          FROM activity GROUP BY 1, 2)
    GROUP BY subject HAVING max(vessels) >= ${fewest}`;

function describe(measure: Measure, value: number, { low, high }: Band, label: string, length: number): string {
  const per = length === DAY ? 'a day' : 'an hour';
  return measure === 'vessels'
    ? `${value} ${label} in ${per}, where ${Math.ceil(low)} to ${Math.floor(high)} were forecast`
    : `Over ${per}, ${label} averaged ${value.toFixed(1)} kn, where ${low.toFixed(1)} to ${high.toFixed(1)} were forecast`;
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
  async *detectInMonth({ rows, month }, thresholds) {
    const heard: number[] = [];
    for await (const { hour } of rows<{ hour: number }>('SELECT epoch(hour) AS hour FROM feed_hours')) heard.push(hour);
    const lengths: number[] = [];
    if (thresholds.hourly) lengths.push(HOUR);
    if (thresholds.daily) lengths.push(DAY);
    for (const length of lengths) {
      const whole = wholePeriods(heard, length);
      const hasHistory = (time: number): boolean =>
        forecastBand((earlier) => (whole.has(earlier) ? 0 : undefined), time, 'vessels', 1) !== undefined;
      const starts = [...whole]
        .filter((time) => time >= month.start && time < month.end && hasHistory(time))
        .sort((a, b) => a - b);
      for (const name of Object.keys(GROUPINGS) as (keyof typeof GROUPINGS)[]) {
        if (!thresholds[name] || starts.length === 0) continue;
        const fewest = name === 'byVessel' ? 1 : thresholds.minVessels;
        const series = rows<Series>(seriesOf(GROUPINGS[name].subject, length, fewest));
        for await (const { subject, lat, lon, periods } of series) {
          const at = new Map(periods.map((period) => [period.time, period]));
          const measures: Measure[] = name === 'byVessel' ? ['speed'] : ['vessels', 'speed'];
          for (const measure of measures) {
            // A period without a row had no vessels, and so no speed.
            const whenEmpty = measure === 'vessels' ? 0 : undefined;
            const valueAt = (time: number): number | undefined =>
              whole.has(time) ? (at.get(time)?.[measure] ?? whenEmpty) : undefined;
            const about = { mmsi: name === 'byVessel' ? subject : null, subject: `${subject}/${length}/${measure}` };
            const outside = starts.flatMap((start) => {
              const value = valueAt(start);
              const band =
                value === undefined ? undefined : forecastBand(valueAt, start, measure, thresholds.bandWidth);
              if (value === undefined || !band || (value >= band.low && value <= band.high)) return [];
              if (measure === 'vessels' && Math.max(value, band.expected) < fewest) return [];
              const reason = describe(measure, value, band, GROUPINGS[name].label(subject), length);
              const strength = Math.min(10, Math.abs(value - band.expected) / (band.high - band.expected));
              return [{ ...about, start, end: start + length, lat, lon, strength, score: strength, reason }];
            });
            yield* mergeDetections(outside);
          }
        }
      }
    }
  },
});
