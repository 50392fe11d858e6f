/** Merges flagged windows into anomalies. An anomaly belongs to the month in which it starts. */
import { addMonths, DAY, daysOf, monthPeriod } from '../../ais/calendar.js';
import { type Flag, mergeFlags } from '../../ais/episodes.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { scan, seconds } from '../../store/lake/sql.js';
import { type Anomaly, replaceAnomalies } from '../../store/postgres/anomalies.js';
import type { Workbench } from '../job.js';
import type { Built, Stage, Task } from '../partitions/stage.js';

type Found = Omit<Anomaly, 'partition'>[];

export const anomalies: Stage<null, undefined, Found> = {
  version: 1,
  grain: 'month',
  tables: [],
  async plan(month, catalogue) {
    const reach = { start: monthPeriod(month).start - DAY, end: monthPeriod(addMonths(month, 1)).end };
    const flags = await catalogue.onDays('scores', daysOf(reach));
    const hasData = (await catalogue.list('curated', month)).length > 0;
    return hasData && flags.length > 0 ? { inputs: { flags }, options: null } : undefined;
  },
  build: mergeMonth,
  publish: (transaction, month, found = []) => replaceAnomalies(transaction, month, found),
};

async function mergeMonth({ key, paths }: Task<null>, { duck }: Workbench): Promise<Built<Found>> {
  const month = monthPeriod(key);
  const vessels = await duck.rows<{ mmsi: string; flags: (Flag & { modelVersion: string })[] }>(`
    SELECT mmsi, list({start: ${seconds('start_time')}, "end": ${seconds('end_time')}, lat: lat, lon: lon, score: score,
                       reason: reason, modelVersion: model_version} ORDER BY start_time, end_time) AS flags
    FROM ${scan('flags', paths.flags ?? [])} GROUP BY mmsi`);
  const kind = 'autoencoder';
  const rows = vessels.flatMap(({ mmsi, flags }) =>
    mergeFlags(flags)
      .filter(({ start }) => start >= month.start && start < month.end)
      .map(({ start, end, ...strongest }) => ({
        id: fingerprintOf(kind, mmsi, start).slice(0, 20),
        kind,
        mmsi,
        otherMmsi: null,
        startTime: new Date(start * 1000),
        endTime: new Date(end * 1000),
        ...strongest,
      })),
  );
  return { counts: { rows: rows.length }, rows };
}
