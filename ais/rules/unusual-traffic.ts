/** Hours and days whose count of vessels, or mean speed, is outside the seasonal forecast. */

import { CELL_DEGREES } from '../../queries/marts.js';
import type { Duck } from '../../store/lake/duck.js';
import { seconds } from '../../store/lake/sql.js';
import { DAY, HOUR, type Period } from '../calendar.js';
import type { VesselClass } from '../codes.js';
import { mergeDetections } from '../detection/episodes.js';
import type { Episode } from '../detection/routine.js';
import { type EventSettings, eventScore } from '../detection/rule.js';
import { forecastBand, type Measure, wholePeriods } from '../forecast.js';
import { pluralOf } from '../place-index.js';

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

/** Reads the views `activity` and `feed_hours`. A period with an hour in which the feed was down is neither judged nor learnt from. */
export async function findUnusualTraffic(
  duck: Duck,
  month: Period,
  { traffic: rule }: EventSettings,
): Promise<Episode[]> {
  const heard = await duck.rows<{ hour: number }>(`SELECT ${seconds('hour')} AS hour FROM feed_hours`);
  const episodes: Episode[] = [];
  for (const length of [rule.hourly ? HOUR : [], rule.daily ? DAY : []].flat()) {
    const whole = wholePeriods(
      heard.map(({ hour }) => hour),
      length,
    );
    const judged = [...whole].filter((time) => time >= month.start && time < month.end).sort((a, b) => a - b);

    for (const name of Object.keys(GROUPINGS) as (keyof typeof GROUPINGS)[]) {
      if (!rule[name] || judged.length === 0) continue;
      const fewest = name === 'byVessel' ? 1 : rule.minVessels;
      for await (const series of readSeries(duck, GROUPINGS[name].subject, length, fewest)) {
        const at = new Map(series.periods.map((period) => [period.time, period]));
        const measured =
          (measure: Measure) =>
          (time: number): number | undefined => {
            if (!whole.has(time)) return undefined;
            return measure === 'vessels' ? (at.get(time)?.vessels ?? 0) : (at.get(time)?.speed ?? undefined);
          };
        for (const measure of (name === 'byVessel' ? ['speed'] : ['vessels', 'speed']) as Measure[]) {
          const detections = judged.flatMap((start): Episode[] => {
            const value = measured(measure)(start);
            const band =
              value === undefined ? undefined : forecastBand(measured(measure), start, measure, rule.bandWidth);
            if (value === undefined || !band || (value >= band.low && value <= band.high)) return [];
            if (measure === 'vessels' && Math.max(value, band.expected) < fewest) return [];
            const [label, per] = [GROUPINGS[name].label(series.subject), length === DAY ? 'a day' : 'an hour'];
            const reason =
              measure === 'vessels'
                ? `${value} ${label} in ${per}, where ${Math.ceil(band.low)} to ${Math.floor(band.high)} were forecast`
                : `Over ${per}, ${label} averaged ${value.toFixed(1)} kn, where ${band.low.toFixed(1)} to ${band.high.toFixed(1)} were forecast`;
            const score = eventScore('unusual_traffic', Math.abs(value - band.expected) / (band.high - band.expected));
            const [subject, mmsi] = [
              `${series.subject}/${length}/${measure}`,
              name === 'byVessel' ? series.subject : null,
            ];
            return [
              {
                kind: 'unusual_traffic',
                mmsi,
                subject,
                start,
                end: start + length,
                lat: series.lat,
                lon: series.lon,
                score,
                reason,
              },
            ];
          });
          episodes.push(...mergeDetections(detections));
        }
      }
    }
  }
  return episodes;
}

/** Only series that ever reach `fewest` vessels; a mean speed needs that many under way. */
async function* readSeries(duck: Duck, subject: string, length: number, fewest: number): AsyncGenerator<Series> {
  const { columns, batches } = await duck.stream(`
    SELECT subject, (median(cell_row) + 0.5) * ${CELL_DEGREES} AS lat, (median(cell_column) + 0.5) * ${CELL_DEGREES} AS lon,
           list({time: time, vessels: vessels, speed: speed}) AS periods
    FROM (SELECT ${subject} AS subject, floor(epoch(hour) / ${length}) * ${length} AS time, count(DISTINCT mmsi) AS vessels,
                 median(cell_row) AS cell_row, median(cell_column) AS cell_column,
                 CASE WHEN count(DISTINCT mmsi) FILTER (hours_under_way > 0) >= ${fewest} THEN sum(miles) / sum(hours_under_way) END AS speed
          FROM activity GROUP BY 1, 2)
    GROUP BY subject HAVING max(vessels) >= ${fewest}`);
  for await (const batch of batches) {
    for (const row of batch)
      yield Object.fromEntries(columns.map((name, index) => [name, row[index]])) as unknown as Series;
  }
}
