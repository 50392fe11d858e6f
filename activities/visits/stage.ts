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
import { addToGroup } from '../../util/collections.js';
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

/** A place in no list counts as a harbour only from so many stays. One ship that lay still by the shore may have been aground. */
const MIN_HARBOUR_STAYS = 3;

interface Rest {
  log: PackedLog;
  index: number;
}

/** Rests are checked against the coastline one square degree at a time, so that each part of it is read once. */
const regionOf = ({ lat, lon }: Position): number => Math.floor(lat) * 360 + Math.floor(lon);

async function findMonthVisits({ key, paths, options }: Task<PortOptions>, job: JobContext): Promise<BuildResult> {
  const { duck, folder } = job;
  const ports = loadDirectory(options.ownPorts);
  const named = `(SELECT vessel_key, min(mmsi) AS mmsi, NULL::VARCHAR AS port FROM ${scan('vessel_days', paths.vessel_days ?? [])} GROUP BY ALL)`;
  const logs: (Omit<VesselLog, 'entries'> & { log: PackedLog })[] = [];
  const berths = new Berths(metresFromQuay);
  const rests = new Map<number, Rest[]>();
  const logbooks = `${scan('logbook', paths.logbook ?? [])} JOIN ${named} USING (vessel_key)`;
  for await (const { entries: dailyEntries, ...vessel } of readLogs(duck, logbooks)) {
    const entries = joinEntries(dailyEntries);
    const log = new PackedLog(entries);
    logs.push({ ...vessel, log });
    berths.learn(entries.filter(isStill));
    for (const [index, entry] of entries.entries()) {
      if (isStill(entry)) addToGroup(rests, regionOf(entry), { log, index });
    }
  }
  const restsByRegion = [...rests].sort(([a], [b]) => a - b).flatMap(([, some]) => some);
  const harbours = markBerths(restsByRegion, berths, ports);

  const files = new VisitFiles(job, ports, harbours);
  const moorings = new Moorings(key);
  const monthLog = new ColumnFile('month_log', outputPath(folder, 'month_log'));
  const openLog = new ColumnFile('open_log', outputPath(folder, 'open_log'));
  const harbourFile = new RowFile('harbours', outputPath(folder, 'harbours'));
  for (const { log, ...vessel } of logs) {
    const entries = log.entries();
    const month = splitMonth(entries, ports);
    files.add(vessel.mmsi, month.visits, month.voyages);
    moorings.add(vessel.vesselKey, entries, month.all);
    const addTo = (file: ColumnFile, some: LogEntry[]): void => {
      for (const entry of some)
        addEntry(file, vessel.vesselKey, entry)
          .addValue(vessel.mmsi)
          .addValue(entry.port ?? null);
    };
    addTo(monthLog, entries);
    addTo(openLog, month.open);
  }
  for (const harbour of harbours) harbourFile.add(harbour);
  await harbourFile.write(duck, 'name');
  for (const file of [monthLog, openLog]) file.close();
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
    if (port) {
      stay.log.markBerth(stay.index, portId(port));
      continue;
    }
    const harbour = harbourAt(rest, loadTowns(), loadPorts());
    const group = unlisted.get(portId(harbour)) ?? { harbour, stays: [] };
    group.stays.push(stay);
    unlisted.set(portId(harbour), group);
  }

  const harbours: Port[] = [];
  for (const [id, { harbour, stays }] of unlisted) {
    const atKnownBerths = stays.filter(({ log, index }) => berths.isWellKnown(log.at(index)));
    if (atKnownBerths.length < MIN_HARBOUR_STAYS) continue;
    for (const { log, index } of stays) log.markBerth(index, id);
    harbours.push(harbour);
  }
  return harbours;
}
