/** Tells of watched vessels that have entered or left a port. */

import type { Period } from '../ais/calendar.js';
import { Duck } from '../store/lake/duck.js';
import { during } from '../store/lake/sql.js';
import { announceVisit } from '../store/postgres/alerts.js';
import type { VisitNews } from '../store/postgres/schema.js';
import { watchedMmsis } from '../store/postgres/watch-list.js';
import type { Store } from '../store/store.js';
import { literal } from '../util/sql-text.js';
import { visitRelation } from './ports.js';

export async function announceVisitsDuring(store: Store, period: Period): Promise<void> {
  const watched = [...(await watchedMmsis(store.db))];
  if (watched.length === 0) return;
  const visits = await visitRelation(store, { from: period.start, to: period.end });
  const selectEvents = (kind: string, time: string, condition: string): string => `
    SELECT '${kind}' AS kind, ${time} AS time, mmsi, vessel_name AS name, port, locode, lat, lon,
           entry_time AS first, coalesce(exit_time, last_time) AS last
    FROM visits WHERE ${condition} AND ${during(period, time)}`;
  const rows = await Duck.use((duck) =>
    duck.rows<VisitNews & Record<'kind' | 'first' | 'last', string>>(`
      WITH visits AS (FROM ${visits} WHERE mmsi IN (SELECT unnest([${watched.map(literal)}])))
      ${selectEvents('port_arrival', 'entry_time', 'NOT is_arrival_unseen')} UNION ALL ${selectEvents('port_departure', 'exit_time', "state = 'left'")}
      ORDER BY time, mmsi`),
  );
  for (const { first, last, ...visit } of rows)
    await announceVisit(store.db, { ...visit, startTime: new Date(first), endTime: new Date(last) });
}
