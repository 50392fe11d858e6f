import { HOUR } from '../../ais/calendar.js';
import type { PortDirectory } from '../../ais/ports/directory.js';
import { type Port, portId } from '../../ais/ports/port.js';
import { roundTo } from '../../ais/statistics.js';
import type { Visit, Voyage } from '../../ais/voyages/visits.js';
import { RowFile } from '../../store/lake/row-file.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built } from '../engine/stage.js';

export interface PortColumns {
  port?: string;
  locode?: string;
  portId?: string;
}

const rounded = <Fields extends Record<string, number>>(fields: Fields, decimals: number): Fields =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, roundTo(value, decimals)])) as Fields;

/** Writes the tables `port_visits` and `voyages`. */
export class VisitFiles {
  private readonly visits: RowFile;
  private readonly voyages: RowFile;
  private readonly harbours: Map<string, Port>;

  constructor(
    private readonly bench: Workbench,
    private readonly ports: PortDirectory,
    harbours: Port[],
  ) {
    this.visits = new RowFile('port_visits', outputPath(bench.folder, 'port_visits'));
    this.voyages = new RowFile('voyages', outputPath(bench.folder, 'voyages'));
    this.harbours = new Map(harbours.map((harbour) => [portId(harbour), harbour]));
  }

  columnsOf(id?: string): PortColumns {
    const port = id === undefined ? undefined : (this.ports.get(id) ?? this.harbours.get(id));
    return { port: port?.name, locode: port?.locode || undefined, portId: id };
  }

  add(mmsi: string, visits: Visit[], voyages: Voyage[]): void {
    for (const visit of visits) {
      const { anchorHours, berthHours, waitHours, lat, lon } = visit;
      this.visits.add({
        ...visit,
        mmsi,
        ...this.columnsOf(visit.port),
        ...rounded({ anchorHours, berthHours, waitHours }, 3),
        ...rounded({ lat, lon }, 5),
      });
    }
    for (const { from, to, departure, departureTime, ...sums } of voyages) {
      const [origin, destination] = [this.columnsOf(from?.port), this.columnsOf(to.port)];
      this.voyages.add({
        ...{ mmsi, departureTime, arrivalTime: to.berthTime },
        ...{ fromPort: origin.port, fromLocode: origin.locode, fromPortId: origin.portId },
        ...{ toPort: destination.port, toLocode: destination.locode, toPortId: destination.portId },
        ...rounded({ ...sums, hours: (to.berthTime - departureTime) / HOUR }, 3),
        ...rounded({ fromLat: departure.lat, fromLon: departure.lon, toLat: to.lat, toLon: to.lon }, 5),
      });
    }
  }

  async write(): Promise<Built['counts']> {
    const { duck } = this.bench;
    return {
      rows: await this.visits.write(duck, 'port_id, entry_time, mmsi'),
      voyages: await this.voyages.write(duck, 'mmsi, departure_time'),
    };
  }
}
