import { HARBOUR_METRES, PlaceIndex } from '../../ais/place-index.js';
import { loadPorts } from '../../reference/ports.js';
import { NumberTable, readColumns } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { literal } from '../../util/sql-text.js';

/** SQL for the stops with two more columns, `port` and `port_country`: the nearest port, for a stop in a harbour. */
export async function withPorts(duck: Duck, stops: string): Promise<string> {
  const ports = loadPorts();
  const index = new PlaceIndex(ports);
  const numbers = new Map<(typeof ports)[0], number>();
  const places = await NumberTable.create(duck, 'stop_ports', ['lat', 'lon', 'port_number']);
  for await (const [lat, lon] of readColumns(duck, `SELECT DISTINCT lat, lon FROM ${stops}`)) {
    for (let row = 0; row < lat.length; row++) {
      const port = index.portNear({ lat: lat[row], lon: lon[row] }, HARBOUR_METRES);
      if (!port) continue;
      const number = numbers.get(port) ?? numbers.size + 1;
      numbers.set(port, number);
      places.add(lat[row]).add(lon[row]).add(number);
    }
  }
  places.close();
  const lookUp = (field: 'name' | 'country'): string =>
    `([${[...numbers.keys()].map((port) => literal(port[field]))}]::VARCHAR[])[port_number::INTEGER]`;
  return `(SELECT *, ${lookUp('name')} AS port, ${lookUp('country')} AS port_country FROM ${stops} LEFT JOIN stop_ports USING (lat, lon))`;
}
