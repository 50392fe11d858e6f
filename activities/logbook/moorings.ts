import { HOUR, type Month } from '../../ais/calendar.js';
import { metresBetween, type Position } from '../../ais/geodesy.js';
import { DOING, type LogEntry } from '../../ais/logbook/entry.js';
import { isAnchored, type Visit } from '../../ais/logbook/visits.js';
import { RowFile } from '../../store/lake/row-file.js';
import { median, roundTo } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import type { PortColumns } from './log-files.js';

/** Stays this near the first are at the same berth or anchorage. */
const RADIUS_METRES = { berth: 200, anchorage: 2000 };
const MIN_STAYS = 2;

interface Mooring extends Position {
  kind: keyof typeof RADIUS_METRES;
  /** Of each stay. */
  lats: number[];
  lons: number[];
  hours: number;
  vessels: Set<number>;
}

/** Clusters a month's stays into each port's berths and anchorages. */
export class Moorings {
  private readonly byPort = new Map<string, Mooring[]>();

  constructor(private readonly month: Month) {}

  add(vesselKey: number, log: LogEntry[], visits: Visit[]): void {
    for (const { port, first, last } of visits) {
      const known = this.byPort.get(port) ?? [];
      this.byPort.set(port, known);
      const stays = log.slice(first, last + 1).filter((entry) => entry.doing === DOING.berth || isAnchored(entry));
      for (const stay of stays) {
        const kind = stay.doing === DOING.berth ? 'berth' : 'anchorage';
        const near = known.find((each) => each.kind === kind && metresBetween(each, stay) <= RADIUS_METRES[kind]);
        const mooring = near ?? {
          kind,
          lat: stay.lat,
          lon: stay.lon,
          lats: [],
          lons: [],
          hours: 0,
          vessels: new Set(),
        };
        if (!near) known.push(mooring);
        mooring.lats.push(stay.lat);
        mooring.lons.push(stay.lon);
        mooring.hours += (stay.end - stay.start) / HOUR;
        mooring.vessels.add(vesselKey);
      }
    }
  }

  async write({ duck, folder }: JobContext, columnsOf: (id: string) => PortColumns): Promise<void> {
    const file = new RowFile('moorings', outputPath(folder, 'moorings'));
    for (const [id, moorings] of this.byPort)
      for (const { kind, lats, lons, hours, vessels } of moorings) {
        if (lats.length < MIN_STAYS) continue;
        file.add({
          month: this.month,
          ...columnsOf(id),
          kind,
          lat: roundTo(median(lats), 5),
          lon: roundTo(median(lons), 5),
          stays: lats.length,
          vessels: vessels.size,
          hours: roundTo(hours, 1),
        });
      }
    await file.write(duck, 'port_id, kind, lat, lon');
  }
}
