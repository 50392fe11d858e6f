// Two real tracks that are easily taken for port calls.

import { load, table } from './data.mjs';

export async function measureIncidents(home) {
  await home.serve();
  for (const name of ['ever-given-grounding-2021', 'beirut-spoofing-2024'])
    await load(home, name, `FROM ${table(`incidents/${name}.csv.gz`)}`, '--no-train');
  const stateAt = async (mmsi, time) => {
    const [{ state, port, hours }] = await home.sql(`
      SELECT state, port, round(epoch(end_time - start_time) / 3600) AS hours FROM logbook
      WHERE mmsi = '${mmsi}' AND '${time}' BETWEEN start_time AND end_time`);
    return `${state} for ${hours} h, in ${port ?? 'no port'}`;
  };
  console.log(`Ever Given, aground: ${await stateAt(353000235, '2021-03-23 12:00')}`);
  console.log(`A ship that is spoofed onto Beirut's airport: ${await stateAt(538006665, '2024-06-02 00:10')}`);
}
