/** A month's port visits and voyages, from its days' logbooks. */

import type { Position } from '../../ais/geodesy.js';
import type { PortDirectory } from '../../ais/ports/directory.js';
import { harbourAt } from '../../ais/ports/harbours.js';
import { type Port, portId } from '../../ais/ports/port.js';
import { Berths } from '../../ais/voyages/berths.js';
import { isStill, joinEntries, type LogEntry } from '../../ais/voyages/logbook.js';
import { splitMonth } from '../../ais/voyages/visits.js';
import { addEntry, readLogs, type VesselLog } from '../../queries/logs.js';
import { loadDirectory, loadPorts, PORTS_EDITION } from '../../reference/ports.js';
import { metresFromQuay } from '../../reference/quays.js';
import { loadTowns } from '../../reference/towns.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { RowFile } from '../../store/lake/row-file.js';
import { scan } from '../../store/lake/sql.js';
import type { Catalogue } from '../../store/postgres/catalogue.js';
import { listOwnPorts } from '../../store/postgres/ports.js';
import { type JobContext, outputPath } from '../engine/job.js';
import type { BuildResult, Stage, Task } from '../engine/stage.js';
import { Moorings } from './moorings.js';
import { PackedLog } from './packed-log.js';
import { VisitFiles } from './visit-files.js';

export interface PortOptions {
  edition: number;
  ownPorts: Port[];
}

export const portOptions = async (catalogue: Catalogue): Promise<PortOptions> => ({
  edition: PORTS_EDITION,
  ownPorts: await catalogue.remember('ports', listOwnPorts),
});

export const visits: Stage<PortOptions> = {
  version: 1,
  grain: 'month',
  tables: ['port_visits', 'voyages', 'month_log', 'open_log', 'moorings', 'harbours'],
  async plan(month, catalogue) {
    const logbook = await catalogue.list('pieces', month);
    const vessel_days = await catalogue.list('curated', month);
    return logbook.length > 0 ? { inputs: { logbook, vessel_days }, options: await portOptions(catalogue) } : undefined;
  },
  build: findMonthVisits,
};

/** One ship that lay still by the shore may have been aground. */
const MIN_HARBOUR_STAYS = 3;

interface Rest {
  log: PackedLog;
  index: number;
}

/** Rests are judged region by region, so that each part of the coastline is read once. */
const regionOf = ({ lat, lon }: Position): number => Math.floor(lat) * 360 + Math.floor(lon);

async function findMonthVisits({ key, paths, options }: Task<PortOptions>, job: JobContext): Promise<BuildResult> {
  const { duck, folder } = job;
  const ports = loadDirectory(options.ownPorts);
  const named = `(SELECT vessel_key, min(mmsi) AS mmsi, NULL::VARCHAR AS port FROM ${scan('vessel_days', paths.vessel_days ?? [])} GROUP BY ALL)`;
  const logs: (Omit<VesselLog, 'entries'> & { log: PackedLog })[] = [];
  const berths = new Berths(metresFromQuay);
  const rests = new Map<number, Rest[]>();
  for await (const { entries: read, ...vessel } of readLogs(
    duck,
    `${scan('logbook', paths.logbook ?? [])} JOIN ${named} USING (vessel_key)`,
  )) {
    const entries = joinEntries(read);
    const log = new PackedLog(entries);
    logs.push({ ...vessel, log });
    berths.learn(entries.filter(isStill));
    for (const [index, entry] of entries.entries())
      if (isStill(entry))
        rests.get(regionOf(entry))?.push({ log, index }) ?? rests.set(regionOf(entry), [{ log, index }]);
  }
  const harbours = markBerths(
    [...rests].sort(([a], [b]) => a - b).flatMap(([, some]) => some),
    berths,
    ports,
  );

  const files = new VisitFiles(job, ports, harbours);
  const moorings = new Moorings(key);
  const [whole, open] = (['month_log', 'open_log'] as const).map(
    (table) => new ColumnFile(table, outputPath(folder, table)),
  );
  const found = new RowFile('harbours', outputPath(folder, 'harbours'));
  for (const { log, ...vessel } of logs) {
    const entries = log.entries();
    const month = splitMonth(entries, ports);
    files.add(vessel.mmsi, month.visits, month.voyages);
    moorings.add(vessel.vesselKey, entries, month.all);
    const addTo = (file: ColumnFile, some: LogEntry[]): void => {
      for (const entry of some)
        addEntry(file, vessel.vesselKey, entry)
          .addLabel(vessel.mmsi)
          .addLabel(entry.port ?? null);
    };
    addTo(whole, entries);
    addTo(open, month.open);
  }
  for (const harbour of harbours) found.add(harbour);
  await found.write(duck, 'name');
  for (const file of [whole, open]) file.close();
  await moorings.write(job, (id) => files.columnsOf(id));
  return { counts: await files.write() };
}

/** Marks the rests that were at a berth of some port. Returns the harbours that are in no list. */
function markBerths(rests: Rest[], berths: Berths, ports: PortDirectory): Port[] {
  const unlisted = new Map<string, { harbour: Port; stays: Rest[] }>();
  for (const stay of rests) {
    const rest = stay.log.at(stay.index);
    if (!berths.isBerth(rest)) continue;
    const port = ports.portAt(rest);
    if (port) stay.log.markBerth(stay.index, portId(port));
    else {
      const harbour = harbourAt(rest, loadTowns(), loadPorts());
      unlisted.get(portId(harbour))?.stays.push(stay) ?? unlisted.set(portId(harbour), { harbour, stays: [stay] });
    }
  }
  const busy = [...unlisted].filter(
    ([, { stays }]) => stays.filter(({ log, index }) => berths.isWellKnown(log.at(index))).length >= MIN_HARBOUR_STAYS,
  );
  for (const [port, { stays }] of busy) for (const { log, index } of stays) log.markBerth(index, port);
  return busy.map(([, { harbour }]) => harbour);
}
