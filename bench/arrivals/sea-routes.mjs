// Sea routes in a home that has seen no ship.

import { interpolate, metresBetween } from '../../dist/ais/geodesy.js';
import { seededRandom } from '../../dist/models/random.js';
import { loadPorts } from '../../dist/reference/ports.js';
import { isInland } from '../../dist/reference/shore.js';
import { WATERWAYS } from '../../dist/reference/waterways.js';
import { timed } from '../home.mjs';
import { reportLatency } from './speed.mjs';

const PAIRS = 100;
const SIDES = [-1, 0, 1].flatMap((north) => [-1, 0, 1].map((east) => [north, east]));

/** Land all round, so many kilometres out. */
const isSurrounded = ({ lat, lon }, kilometres) =>
  SIDES.every(([north, east]) =>
    isInland({
      lat: lat + (north * kilometres) / 111,
      lon: lon + (east * kilometres) / 111 / Math.cos((lat * Math.PI) / 180),
    }),
  );

const isOnWaterway = (place, via) =>
  WATERWAYS.some(
    ({ name, points }) =>
      via.includes(name) && points.some(([lat, lon]) => metresBetween(place, { lat, lon }) < 40_000),
  );

/** The coastlines count rivers and narrow fjords as land, so a port's own approach is passed over. */
const APPROACH_METRES = 25_000;

/** The first place on the path, outside the canals that it names, with land for 2 km all round. */
function landOn({ path, via }) {
  for (const [index, to] of path.slice(1).entries()) {
    const from = path[index];
    const steps = Math.ceil(metresBetween(from, to) / 1000);
    for (let step = 0; step < steps; step++) {
      const place = interpolate(from.lat, from.lon, to.lat, to.lon, step / steps);
      const isApproach = [path[0], path.at(-1)].some((end) => metresBetween(end, place) < APPROACH_METRES);
      if (!isApproach && isSurrounded(place, 2) && !isOnWaterway(place, via)) return place;
    }
  }
  return undefined;
}

export async function measureSeaRoutes(client) {
  const ask = ({ lat, lon }, port) =>
    client.predictArrival({
      positions: [{ mmsi: '244000000', time: '2024-05-01T00:00:00Z', lat, lon, sog: 14 }],
      port,
    });
  const { distanceNm, via, method } = await ask(
    loadPorts().find(({ locode }) => locode === 'NLRTM'),
    'SGSIN',
  );
  console.log(`Rotterdam to Singapore: ${distanceNm} nm via ${via.join(', ')}, by ${method}`);

  // The Caspian has no way out, and the coastlines count rivers and lakes as land.
  const isCaspian = ({ lat, lon }) => lat > 36 && lat < 48 && lon > 46 && lon < 55;
  const ports = loadPorts().filter((port) => port.locode && !isSurrounded(port, 2) && !isCaspian(port));
  const random = seededRandom(1);
  const crossings = [];
  const seconds = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const [from, to] = [0, 1].map(() => ports[Math.floor(random() * ports.length)]);
    const answer = await timed(() => ask(from, to.locode));
    const land = landOn(answer.result);
    if (land) crossings.push(`${from.name} to ${to.name} at ${land.lat.toFixed(2)}, ${land.lon.toFixed(2)}`);
    seconds.push(answer.seconds);
  }
  console.log(
    `${crossings.length} of ${PAIRS} paths between sea ports cross open land${crossings.map((each) => `; ${each}`).join('')}`,
  );
  reportLatency('  one prediction', seconds);
}
