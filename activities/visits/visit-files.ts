import { HOUR } from '../../ais/calendar.js';
import type { PortDirectory } from '../../ais/ports/directory.js';
import { type Port, portId } from '../../ais/ports/port.js';
import type { Visit, Voyage } from '../../ais/voyages/visits.js';
import { RowFile } from '../../store/lake/row-file.js';
import { roundTo } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import type { BuildResult } from '../engine/stage.js';

export interface PortColumns {
  port?: string;
  locode?: string;
  portId?: string;
}

/** Writes the tables `port_visits` and `voyages`. */
export class VisitFiles {
  private readonly visits: RowFile;
  private readonly voyages: RowFile;
  private readonly harbours: Map<string, Port>;

  constructor(
    private readonly job: JobContext,
    private readonly ports: PortDirectory,
    harbours: Port[],
  ) {
    this.visits = new RowFile('port_visits', outputPath(job.folder, 'port_visits'));
    this.voyages = new RowFile('voyages', outputPath(job.folder, 'voyages'));
    this.harbours = new Map(harbours.map((harbour) => [portId(harbour), harbour]));
  }

  columnsOf(id?: string): PortColumns {
    const port = id === undefined ? undefined : (this.ports.get(id) ?? this.harbours.get(id));
    return { port: port?.name, locode: port?.locode || undefined, portId: id };
  }

  add(mmsi: string, visits: Visit[], voyages: Voyage[]): void {
    for (const visit of visits) this.addVisit(mmsi, visit);
    for (const voyage of voyages) this.addVoyage(mmsi, voyage);
  }

  private addVisit(mmsi: string, visit: Visit): void {
    const { port, locode, portId } = this.columnsOf(visit.port);
    this.visits.add({
      mmsi,
      port,
      locode,
      portId,
      entryTime: visit.entryTime,
      berthTime: visit.berthTime,
      exitTime: visit.exitTime,
      anchorHours: roundTo(visit.anchorHours, 3),
      berthHours: roundTo(visit.berthHours, 3),
      draughtInM: visit.draughtInM,
      draughtOutM: visit.draughtOutM,
      waitHours: roundTo(visit.waitHours, 3),
      unberthTime: visit.unberthTime,
      isArrivalUnseen: visit.isArrivalUnseen,
      state: visit.state,
      lastTime: visit.lastTime,
      lat: roundTo(visit.lat, 5),
      lon: roundTo(visit.lon, 5),
    });
  }

  private addVoyage(mmsi: string, voyage: Voyage): void {
    const { from, to, departure, departureTime } = voyage;
    const origin = this.columnsOf(from?.port);
    const destination = this.columnsOf(to.port);
    this.voyages.add({
      mmsi,
      departureTime,
      arrivalTime: to.berthTime,
      fromPort: origin.port,
      fromLocode: origin.locode,
      fromPortId: origin.portId,
      toPort: destination.port,
      toLocode: destination.locode,
      toPortId: destination.portId,
      distanceNm: roundTo(voyage.distanceNm, 3),
      restHours: roundTo(voyage.restHours, 3),
      unheardHours: roundTo(voyage.unheardHours, 3),
      hours: roundTo((to.berthTime - departureTime) / HOUR, 3),
      fromLat: roundTo(departure.lat, 5),
      fromLon: roundTo(departure.lon, 5),
      toLat: roundTo(to.lat, 5),
      toLon: roundTo(to.lon, 5),
    });
  }

  async write(): Promise<BuildResult['counts']> {
    const { duck } = this.job;
    return {
      rows: await this.visits.write(duck, 'port_id, entry_time, mmsi'),
      voyages: await this.voyages.write(duck, 'mmsi, departure_time'),
    };
  }
}
