import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { courseDegrees, interpolate, KNOT, metresBetween } from '../../dist/ais/geodesy.js';
import { quantile, timed } from '../home.mjs';

const VESSELS = 20_000;
const BOUND_FOR = [
  ['USBOS', { lat: 42.35, lon: -71.05 }],
  ['PORTLAND ME', { lat: 43.66, lon: -70.25 }],
  ['PROVIDENCE', { lat: 41.8, lon: -71.4 }],
  ['NEW YORK', { lat: 40.7, lon: -74.02 }],
];

export function reportLatency(label, seconds) {
  const [median, worst] = [0.5, 0.99].map((share) => (1000 * quantile(seconds, share)).toFixed(1));
  console.log(`${label}: ${median} ms, and ${worst} ms at the 99th percentile, of ${seconds.length}`);
}

/** An hour of made-up ships on a grid off New England, a quarter of them bound for Boston. */
export async function measureInbound(home, client) {
  const lines = Array.from({ length: VESSELS }, (_, vessel) => {
    const start = { lat: 37 + (vessel % 125) * 0.04, lon: -69 + Math.floor(vessel / 125) * 0.05 };
    const [text, port] = BOUND_FOR[vessel % BOUND_FOR.length];
    const course = courseDegrees(start.lat, start.lon, port.lat, port.lon).toFixed(0);
    return Array.from({ length: 6 }, (_, step) => {
      const { lat, lon } = interpolate(
        start.lat,
        start.lon,
        port.lat,
        port.lon,
        (14 * KNOT * 600 * step) / metresBetween(start, port),
      );
      return `${538100000 + vessel},2010-01-01T00:${step}0:00,${lat.toFixed(5)},${lon.toFixed(5)},14,${course},70,190,${text}`;
    });
  });
  const source = join(home.folder, 'under-way.csv');
  writeFileSync(
    source,
    ['MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselType,Length,Destination', ...lines.flat()].join('\n'),
  );
  const { stages } = await home.json(
    'backfill',
    '--source',
    source,
    '--from',
    '2010-01',
    '--to',
    '2010-01',
    '--no-train',
  );
  const step = stages.find(({ stage }) => stage === 'inbound');
  console.log(`${VESSELS} vessels under way: ${step.rows} are bound for a port, predicted in ${step.seconds} s`);
  for (const limit of [100, 50_000]) {
    const calls = [];
    for (let call = 0; call < 100; call++) calls.push(await timed(() => client.inbound('USBOS', { limit })));
    reportLatency(
      `  Boston's inbound list, ${calls[0].result.items.length} vessels`,
      calls.map(({ seconds }) => seconds),
    );
  }
}
