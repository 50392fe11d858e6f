import { seededRandom } from '../../models/random.js';
import { at, isoOf, NM, sail } from './tracks.js';

/** A lane in the open Atlantic, north from 40° N 60° W for 60 miles. */
export const LANE = { lat: 40, lon: -60 };
export const CARGO = { type: 70, length: 200, draught: 10 };

/** Cargo ships up the lane at 12 to 16 kn, one an hour, with fixes a little off. */
export function laneTraffic(start, hours, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: hours }, (_, index) => {
    const knots = 12 + 4 * random();
    const lon = LANE.lon + (random() - 0.5) * 0.5 * NM;
    const reports = sail(
      { start: isoOf(at(start) + index * 3600), lat: LANE.lat, lon, every: 120 },
      { minutes: (60 / knots) * 60, knots },
    );
    const noisy = reports.map((report) => ({
      ...report,
      lat: report.lat + (random() - 0.5) * 1e-4,
      sog: report.sog + (random() - 0.5) * 0.3,
    }));
    return { mmsi: 366_000_000 + seed * 10_000 + index, ...CARGO, draught: 9 + 2 * random(), reports: noisy };
  });
}

export function fleetCsv(vessels) {
  const lines = vessels.flatMap(({ mmsi, type, length, draught, status, name, reports }) =>
    reports.map(({ time, lat, lon, sog, cog, heading, status: ownStatus = status }) =>
      [
        mmsi,
        isoOf(time).slice(0, 19),
        lat.toFixed(5),
        lon.toFixed(5),
        sog?.toFixed(1),
        cog,
        type,
        length,
        draught?.toFixed(1),
        ownStatus,
        heading,
        name,
      ].join(),
    ),
  );
  return `MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselType,Length,Draft,Status,Heading,VesselName\n${lines.join('\n')}\n`;
}
