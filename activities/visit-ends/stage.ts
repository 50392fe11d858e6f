/** The visits and voyages that no month could finish alone. */

import { joinEntries } from '../../ais/voyages/logbook.js';
import { findVisits, findVoyages } from '../../ais/voyages/visits.js';
import { readHarbours, readLogs } from '../../queries/logs.js';
import { isPresent, presentsOf } from '../../queries/presents.js';
import { loadDirectory } from '../../reference/ports.js';
import { scan } from '../../store/lake/sql.js';
import type { Stage } from '../engine/stage.js';
import { type PortOptions, portOptions } from '../visits/stage.js';
import { VisitFiles } from '../visits/visit-files.js';

export const visitEnds: Stage<PortOptions & { presents: number[] }> = {
  version: 1,
  grain: 'lake',
  tables: ['port_visits', 'voyages'],
  async plan(_key, catalogue) {
    const months = await catalogue.list('visits');
    return months.length > 0
      ? {
          inputs: { open_log: months, harbours: months },
          options: { ...(await portOptions(catalogue)), presents: await presentsOf(catalogue) },
        }
      : undefined;
  },
  async build({ paths, options }, bench) {
    const ports = loadDirectory(options.ownPorts);
    const files = new VisitFiles(bench, ports, await readHarbours(bench.duck, paths.harbours ?? []));
    for await (const { mmsi, entries } of readLogs(bench.duck, scan('open_log', paths.open_log ?? []))) {
      const log = joinEntries(entries);
      const found = findVisits(log, ports);
      for (const visit of found)
        if (visit.state !== 'left' && !isPresent(visit.lastTime, options.presents)) visit.state = 'unheard';
      files.add(mmsi, found, findVoyages(log, found));
    }
    return { counts: await files.write() };
  },
};
