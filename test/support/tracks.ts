import { buildTrack } from '../../ais/track.js';

export const at = (iso) => Date.parse(iso) / 1000;
/** One nautical mile on the mean sphere, in degrees. */
export const NM = 1852 / 111_195.08;

/** Reports of a vessel that sails legs of `{minutes, knots, course}`; a leg may be `silent`. */
export function sail({ start = '2024-01-10T06:00:00Z', lat = 40, lon = -70, every = 60 }, ...legs) {
  let time = at(start);
  const report = ({ knots, course = 0, heading }) => ({
    time,
    lat,
    lon: ((lon + 540) % 360) - 180,
    sog: knots,
    cog: course,
    ...(heading !== undefined && { heading }),
  });
  const reports = [report(legs[0])];
  for (const leg of legs) {
    const angle = ((leg.course ?? 0) * Math.PI) / 180;
    for (let passed = 0; passed < leg.minutes * 60; passed += every) {
      const degrees = ((leg.knots * every) / 3600) * NM;
      time += every;
      lat += degrees * Math.cos(angle);
      lon += (degrees * Math.sin(angle)) / Math.cos((lat * Math.PI) / 180);
      if (!leg.silent) reports.push(report(leg));
    }
  }
  return reports;
}

export const trackOf = (reports) =>
  buildTrack((name) => Float64Array.from(reports, (report) => report[name] ?? Number.NaN));

export const isoOf = (seconds) => new Date(seconds * 1000).toISOString();

/** `vessels` maps an MMSI to its reports. */
export function csvOf(vessels) {
  const lines = Object.entries(vessels).flatMap(([mmsi, reports]) =>
    reports.map(({ time, lat, lon, sog, cog }) =>
      [mmsi, isoOf(time).slice(0, 19), lat.toFixed(5), lon.toFixed(5), sog, cog].join(),
    ),
  );
  return `MMSI,BaseDateTime,LAT,LON,SOG,COG\n${lines.join('\n')}\n`;
}

/** Moves reports by nautical miles and seconds. */
export const shifted = (reports, east, north = 0, seconds = 0) =>
  reports.map((report) => ({
    ...report,
    time: report.time + seconds,
    lat: report.lat + north * NM,
    lon: report.lon + (east * NM) / Math.cos((report.lat * Math.PI) / 180),
  }));
