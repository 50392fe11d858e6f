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

const rounded = (values: number[], decimals: number): number[] => values.map((value) => roundTo(value, decimals));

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
    for (const visit of visits) {
      const { entryTime, berthTime, exitTime, unberthTime, lastTime, draughtInM, draughtOutM, isArrivalUnseen, state } =
        visit;
      const { port, locode, portId } = this.columnsOf(visit.port);
      const [anchorHours, berthHours, waitHours] = rounded([visit.anchorHours, visit.berthHours, visit.waitHours], 3);
      const [lat, lon] = rounded([visit.lat, visit.lon], 5);
      // biome-ignore format: in the order of the columns
      this.visits.add({
        mmsi, port, locode, portId, entryTime, berthTime, exitTime, anchorHours, berthHours, draughtInM, draughtOutM,
        waitHours, unberthTime, isArrivalUnseen, state, lastTime, lat, lon,
      });
    }
    for (const {
      from,
      to,
      departure,
      departureTime,
      distanceNm: miles,
      restHours: rest,
      unheardHours: unheard,
    } of voyages) {
      const origin = this.columnsOf(from?.port);
      const destination = this.columnsOf(to.port);
      const [distanceNm, restHours, unheardHours, hours] = rounded(
        [miles, rest, unheard, (to.berthTime - departureTime) / HOUR],
        3,
      );
      const [fromLat, fromLon, toLat, toLon] = rounded([departure.lat, departure.lon, to.lat, to.lon], 5);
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
        distanceNm,
        restHours,
        unheardHours,
        hours,
        fromLat,
        fromLon,
        toLat,
        toLon,
      });
    }
  }

  async write(): Promise<BuildResult['counts']> {
    const { duck } = this.job;
    return {
      rows: await this.visits.write(duck, 'port_id, entry_time, mmsi'),
      voyages: await this.voyages.write(duck, 'mmsi, departure_time'),
    };
  }
}
