// Trains on the lake's August with parts switched off, and ranks September's tracks. No command can switch a part off,
// so this calls the product's functions. The first line repeats what "wakeline evaluate" measured, as a check.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { fitAutoencoder } from '../../dist/activities/autoencoder/stage.js';
import { ALL_TIME, DAY } from '../../dist/ais/calendar.js';
import { splitSegments } from '../../dist/ais/segments.js';
import { buildTrack } from '../../dist/ais/track.js';
import { AtlasView } from '../../dist/models/atlas/atlas.js';
import { NO_ATLAS } from '../../dist/models/atlas/lookup.js';
import { rankingQuality } from '../../dist/models/ranking.js';
import { TrackScorer } from '../../dist/models/track-scoring.js';
import { loadAtlas } from '../../dist/queries/atlas.js';
import { groundAt, loadPlaces } from '../../dist/reference/places.js';
import { Duck } from '../../dist/store/lake/duck.js';
import { dataPath, labelsOf, lakeFiles, overlaps, secondsOf, TRACKS } from './data.mjs';

const SEEDS = [1, 2, 3];
const FAULTS = ['shift', 'zigzag', 'speed'];

/** By MMSI and time. */
function reportsOf(copy) {
  const folder = dataPath(`gulf/september-${copy}`);
  const rows = readdirSync(folder).flatMap((name) =>
    parse(gunzipSync(readFileSync(join(folder, name))), { columns: true }),
  );
  return new Map(
    rows.map(({ MMSI, BaseDateTime, LAT, LON, SOG, COG }) => [
      `${MMSI} ${BaseDateTime}`,
      { mmsi: MMSI, time: secondsOf(BaseDateTime), lat: +LAT, lon: +LON, sog: +SOG, cog: COG < 360 ? +COG : undefined },
    ]),
  );
}

function sailingsOf(reports) {
  const byVessel = new Map();
  for (const report of reports.values())
    (byVessel.get(report.mmsi) ?? byVessel.set(report.mmsi, []).get(report.mmsi)).push(report);
  return [...byVessel].flatMap(([mmsi, own]) => {
    own.sort((a, b) => a.time - b.time);
    const track = buildTrack((field) => Float64Array.from(own, (report) => report[field] ?? Number.NaN));
    const vessel = { key: Number(mmsi), vesselClass: 'unspecified', lengthM: Number.NaN };
    return splitSegments(track, TRACKS.maxKnots, groundAt).segments.map((segment) => ({ vessel, segment }));
  });
}

/** The second half of each fault is taken from a copy that has no fault at that time. */
function halved(copy, copies) {
  const faultAt = ({ labels }, { mmsi, time }) =>
    labels.find((label) => label.mmsi === mmsi && label.odd && overlaps(label.odd, { start: time, end: time }))?.odd;
  return new Map(
    [...copy.reports].map(([key, report]) => {
      const fault = faultAt(copy, report);
      const clean =
        fault && report.time > (fault.start + fault.end) / 2 && copies.find((other) => !faultAt(other, report));
      return [key, clean ? clean.reports.get(key) : report];
    }),
  );
}

/** A track's score is that of its highest window. */
const ranked = (labels, windows) =>
  labels.map((label) => ({
    ...label,
    isPositive: Boolean(label.odd),
    score: windows.reduce(
      (best, window) =>
        window.key === Number(label.mmsi) && overlaps(window, label) ? Math.max(best, window.score) : best,
      Number.NEGATIVE_INFINITY,
    ),
  }));

function quality(tracks) {
  const { rocAuc, averagePrecision } = rankingQuality(tracks);
  return `${rocAuc.toFixed(3)} (${averagePrecision.toFixed(3)})`;
}

export async function ablations(lake) {
  const files = (table, month) => lakeFiles(lake, table, month);
  const copies = FAULTS.map((name) => ({ name, labels: labelsOf(name), reports: reportsOf(name) }));
  const labels = labelsOf('behaviour');
  const sailings = sailingsOf(reportsOf('behaviour'));
  const behaviours = [...new Set(labels.map(({ behaviour }) => behaviour))].filter(Boolean);

  await Duck.use(async (duck) => {
    const august = files('month_atlas', '2023-08');
    const days = files('atlas', '2023-09');
    const atlases = [];
    for (const day of days.keys()) atlases.push(await loadAtlas(duck, [...august, ...days.slice(0, day + 1)]));
    const train = async (seed, changes) => {
      const paths = {
        samplePaths: files('sample', '2023-08'),
        vesselPaths: files('vessel_days', '2023-08'),
        atlasPaths: august,
      };
      const request = { ...paths, sea: 'gulf-of-mexico', tracks: TRACKS, seed, ...changes };
      return new TrackScorer(await fitAutoencoder(request, { duck }), loadPlaces());
    };
    const scoring = (windows, { key }, period = ALL_TIME) => {
      const keep = ({ start, end }, score) => windows.push({ key, start, end, score });
      return { period, minScore: Number.POSITIVE_INFINITY, onBehaviour: keep, onShortWindow: keep };
    };

    let first;
    for (const [name, changes] of Object.entries({
      whole: {},
      untrained: { steps: 0 },
      'without the atlas': { atlasPaths: [] },
    }))
      for (const seed of SEEDS) {
        const scorer = await train(seed, changes);
        const windows = [];
        first ??= scorer;
        for (const [day, atlas] of atlases.entries()) {
          const start = secondsOf('2023-09-01T00:00:00') + day * DAY;
          for (const { vessel, segment } of sailings) {
            const usual = new AtlasView(changes.atlasPaths ? NO_ATLAS : atlas, vessel);
            scorer.scoreBehaviour({ vessel, segment, usual }, scoring(windows, vessel, { start, end: start + DAY }));
          }
        }
        const tracks = ranked(labels, windows);
        const each = behaviours.map(
          (one) =>
            `${one} ${rankingQuality(tracks.filter(({ behaviour }) => !behaviour || behaviour === one)).rocAuc.toFixed(3)}`,
        );
        console.log(`behaviour, ${name}, seed ${seed}: ${quality(tracks)}; ${each.join(', ')}`);
      }

    for (const copy of copies) {
      const figures = [copy.reports, halved(copy, copies)].map((reports) => {
        const windows = [];
        for (const sailing of sailingsOf(reports)) first.scoreShortWindows(sailing, scoring(windows, sailing.vessel));
        return quality(ranked(copy.labels, windows));
      });
      console.log(`${copy.name}: ${figures[0]}; cut to half their length: ${figures[1]}`);
    }
  });
}
