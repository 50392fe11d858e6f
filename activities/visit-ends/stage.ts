/** Finds the visits and voyages that may run over the end of a month, from the ends of the logs that each month set aside. */

import { DOING, joinEntries, type LogEntry } from '../../ais/voyages/logbook.js';
import { findVisits, findVoyages } from '../../ais/voyages/visits.js';
import { readHarbours, readLogs } from '../../queries/logs.js';
import { isPresent, type Present, presentsOf } from '../../queries/presents.js';
import { loadDirectory } from '../../reference/ports.js';
import { scan } from '../../store/lake/sql.js';
import type { Stage } from '../engine/stage.js';
import { type PortOptions, portOptions } from '../visits/stage.js';
import { VisitFiles } from '../visits/visit-files.js';

export const visitEnds: Stage<PortOptions & { presents: Present[] }> = {
  version: 2,
  grain: 'lake',
  tables: ['port_visits', 'voyages'],
  async plan(_key, catalogue) {
    const months = await catalogue.list('visits');
    if (months.length === 0) return undefined;
    const options = { ...(await portOptions(catalogue)), presents: await presentsOf(catalogue) };
    return { inputs: { open_log: months, harbours: months }, options };
  },
  async build({ paths, options }, job) {
    const ports = loadDirectory(options.ownPorts);
    const files = new VisitFiles(job, ports, await readHarbours(job.duck, paths.harbours ?? []));
    for await (const { mmsi, entries } of readLogs(job.duck, scan('open_log', paths.open_log ?? []))) {
      const log = joinEntries(withoutStrays(entries, options.presents));
      const found = findVisits(log, ports);
      for (const visit of found) {
        const isHeard = options.presents.some(({ time }) => isPresent(visit.lastTime, time));
        if (visit.state !== 'left' && !isHeard) visit.state = 'unheard';
      }
      files.add(mmsi, found, findVoyages(log, found));
    }
    return { counts: await files.write() };
  },
};

/**
 * Cuts a log off at the "present", the time at which its stretch of the data ends. A stray report after that would make
 * her seem to have left her berth, or to lie there into the future.
 */
function withoutStrays(entries: LogEntry[], presents: Present[]): LogEntry[] {
  const lastTime = entries[entries.length - 1].end;
  const now = presents.findLast(({ since }) => since <= lastTime)?.time ?? lastTime;
  return entries.flatMap((entry) => {
    if (entry.end <= now) return entry;
    const isUnheard = entry.doing === DOING.silence || entry.doing === DOING.lost;
    return entry.start > now || isUnheard ? [] : { ...entry, end: now, wentOut: now };
  });
}
