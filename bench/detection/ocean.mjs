// Ranks real ocean voyages, some of whose stretches people confirmed to be odd. A voyage's score is that of its highest window.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { fitAutoencoder } from '../../dist/activities/autoencoder/stage.js';
import { addMonths, DAY, dayOf, HOUR, monthOf } from '../../dist/ais/calendar.js';
import { METRES_PER_NM, wrapDegrees } from '../../dist/ais/geodesy.js';
import { splitSegments } from '../../dist/ais/segments.js';
import { fixOf, sliceTrack } from '../../dist/ais/track.js';
import { AtlasView } from '../../dist/models/atlas/atlas.js';
import { NO_ATLAS } from '../../dist/models/atlas/lookup.js';
import { rankingQuality } from '../../dist/models/ranking.js';
import { SeaScorers } from '../../dist/models/track-scoring.js';
import { loadAtlas } from '../../dist/queries/atlas.js';
import { groundAt, loadPlaces } from '../../dist/reference/places.js';
import { Duck } from '../../dist/store/lake/duck.js';
import { scan } from '../../dist/store/lake/sql.js';
import { tracksOf } from '../../dist/store/lake/tracks.js';
import { groupBy } from '../../dist/util/collections.js';
import { firstAtLeast } from '../../dist/util/statistics.js';
import { withHome } from '../home.mjs';
import { dataPath, findingsIn, lakeFiles, months, overlaps, secondsOf, TRACKS } from './data.mjs';

const FIRST_MONTH = '2023-12';
const MONTHS = Array.from({ length: 8 }, (_, index) => addMonths(FIRST_MONTH, index));
const FAULTS_AND_SILENCES = [
  'position_jump',
  'shared_mmsi',
  'false_position',
  'gnss_interference',
  'inconsistent_reports',
  'silence',
];
/** The course rule adds up the changes of course over so long, this far from any port. */
const RULE = { seconds: 3 * HOUR, metres: 50 * METRES_PER_NM };
const LENGTH_CLASSES = 5;

/** One for each ship. `stretches` are the confirmed ones. */
function readVoyages() {
  const rows = parse(readFileSync(dataPath('ocean/labels.csv')), { columns: true });
  return [...groupBy(rows, ({ mmsi }) => mmsi)].map(([mmsi, own]) => {
    const odd = own.filter((row) => row.is_odd.toLowerCase() === 'true');
    return {
      mmsi,
      isKeptAside: crc32(mmsi) % 3 === 0,
      isPositive: odd.length > 0,
      start: Math.min(...own.map((row) => secondsOf(row.voyage_start))),
      end: Math.max(...own.map((row) => secondsOf(row.voyage_end))),
      stretches: odd
        .filter(({ start }) => start)
        .map((row) => ({ start: secondsOf(row.start), end: secondsOf(row.end) })),
    };
  });
}

const partsOf = (voyages) => ({
  'kept aside': voyages.filter(({ isKeptAside }) => isKeptAside),
  'the rest': voyages.filter(({ isKeptAside }) => !isKeptAside),
  all: voyages,
});

/** The ROC AUC over pairs of voyages from the same fifth by duration. Odd voyages are longer, which then tells little. */
function aucAtEqualLength(scored) {
  const byLength = scored.toSorted((a, b) => a.end - a.start - (b.end - b.start));
  const classOf = (voyage) => Math.floor((LENGTH_CLASSES * byLength.indexOf(voyage)) / byLength.length);
  let pairs = 0;
  let rightPairs = 0;
  for (const own of groupBy(byLength, classOf).values()) {
    const odd = own.filter(({ isPositive }) => isPositive).length;
    const ownPairs = odd * (own.length - odd);
    pairs += ownPairs;
    if (ownPairs > 0) rightPairs += ownPairs * rankingQuality(own).rocAuc;
  }
  return rightPairs / pairs;
}

/** `windows` have an `mmsi`, a `start`, an `end` and a `score`. */
function printRanking(name, voyages, windows) {
  const byShip = groupBy(windows, ({ mmsi }) => mmsi);
  const scored = voyages.map((voyage) => {
    const own = (byShip.get(voyage.mmsi) ?? []).filter((window) => overlaps(window, voyage));
    return { ...voyage, score: own.reduce((best, { score }) => Math.max(best, score), Number.NEGATIVE_INFINITY) };
  });
  const figures = Object.entries(partsOf(scored)).map(([part, some]) => {
    const { rocAuc, averagePrecision } = rankingQuality(some);
    return `${part} ${rocAuc.toFixed(3)} (${averagePrecision.toFixed(2)})`;
  });
  console.log(`${name}: ${figures.join(', ')}; at equal length ${aucAtEqualLength(scored).toFixed(3)}`);
}

/** Reads the findings from the top, for as long as they touch no more than this share of the clean voyages. */
function printReach(name, voyages, findings, cleanShare) {
  const figures = Object.entries(partsOf(voyages)).map(([part, some]) => {
    const byShip = new Map(some.map((voyage) => [voyage.mmsi, voyage]));
    const clean = some.filter(({ isPositive }) => !isPositive).length;
    const touched = new Set();
    const reached = new Set();
    for (const finding of findings) {
      const voyage = byShip.get(finding.mmsi);
      if (!voyage || !overlaps(finding, voyage)) continue;
      if (!voyage.isPositive) touched.add(voyage);
      if (touched.size > cleanShare * clean) break;
      for (const stretch of voyage.stretches) if (overlaps(stretch, finding)) reached.add(stretch);
    }
    const all = some.flatMap(({ stretches }) => stretches).length;
    return `${part} ${reached.size} of ${all} (${Math.round((100 * reached.size) / all)}%)`;
  });
  console.log(`${name}, stretches reached at ${100 * cleanShare}% of the clean voyages: ${figures.join(', ')}`);
}

function courseRule({ mmsi, track }) {
  const { time, cog } = track;
  const turned = [0];
  for (let report = 1; report < time.length; report++)
    turned.push(turned[report - 1] + (Math.abs(wrapDegrees(cog[report] - cog[report - 1])) || 0));
  const offshore = [...time.keys()].filter((report) => loadPlaces().metresFromPort(fixOf(track, report)) > RULE.metres);
  return offshore.map((last) => {
    const first = firstAtLeast(time, time[last] - RULE.seconds);
    return { mmsi, start: time[first], end: time[last], score: turned[last] - turned[first] };
  });
}

/** Scores day by day as a backfill does, but with the atlas of the months before only. */
function scoreShips(ships, models, atlases) {
  const scorers = new SeaScorers(models, loadPlaces());
  const windows = [];
  for (const { mmsi, track } of ships) {
    const vessel = { key: Number(mmsi), vesselClass: 'unspecified', lengthM: Number.NaN };
    const onBehaviour = ({ start, end }, score) => windows.push({ mmsi, start, end, score });
    for (let start = track.time[0] - (track.time[0] % DAY); start <= track.time.at(-1); start += DAY) {
      const around = sliceTrack(track, firstAtLeast(track.time, start - DAY), firstAtLeast(track.time, start + DAY));
      if (around.time.length === 0) continue;
      const usual = new AtlasView(atlases.get(monthOf(dayOf(start))), vessel);
      const scoring = { period: { start, end: start + DAY }, minScore: Number.POSITIVE_INFINITY, onBehaviour };
      for (const segment of splitSegments(around, TRACKS.maxKnots, groundAt).segments)
        scorers.score({ vessel, segment, usual }, scoring);
    }
  }
  return windows;
}

/** No command can leave the networks untrained, so this calls the product's functions. The trained line is a check on that. */
async function baselines(lake, voyages, seas, duck) {
  const atlasFiles = (some) => some.flatMap((month) => lakeFiles(lake, 'month_atlas', month));
  const samplePaths = lakeFiles(lake, 'sample');
  const ships = [];
  for await (const { vesselKey, track } of tracksOf(duck, `FROM ${scan('curated', lakeFiles(lake, 'curated'))}`))
    ships.push({ mmsi: String(vesselKey).padStart(9, '0'), track });
  const counts = ships.map(({ mmsi, track: { time } }) => ({
    mmsi,
    start: time[0],
    end: time.at(-1),
    score: time.length,
  }));
  printRanking('the number of reports', voyages, counts);
  printRanking('the course rule', voyages, ships.flatMap(courseRule));

  const atlases = new Map([[FIRST_MONTH, NO_ATLAS]]);
  for (let index = 1; index < MONTHS.length; index++)
    atlases.set(MONTHS[index], await loadAtlas(duck, atlasFiles(MONTHS.slice(0, index).slice(-3))));
  const request = {
    samplePaths,
    vesselPaths: lakeFiles(lake, 'vessel_days'),
    atlasPaths: atlasFiles(MONTHS.slice(-4)),
    tracks: TRACKS,
    seed: 1,
  };
  for (const [name, steps] of Object.entries({ 'untrained networks': 0, 'trained, scored the same way': undefined })) {
    const models = {};
    for (const sea of seas) models[sea] = await fitAutoencoder({ ...request, sea, steps }, { duck });
    printRanking(name, voyages, scoreShips(ships, models, atlases));
  }
}

export async function measureOcean(home) {
  const voyages = readVoyages();
  const measured = await home.json('evaluate', dataPath('ocean/labels.csv'), '--view', 'behaviour_scores');
  console.log(`ocean, by "wakeline evaluate": ${measured.rocAuc} (${measured.averagePrecision})`);
  const periods = 'mmsi, epoch(start_time) AS start, epoch(end_time) AS "end"';
  const windows = await home.sql(`SELECT ${periods}, score::DOUBLE AS score FROM behaviour_scores`);
  printRanking('behaviour_scores', voyages, windows);

  const signals = await home.sql(
    `SELECT ${periods} FROM signals WHERE kind = 'autoencoder' ORDER BY score DESC, start_time, mmsi`,
  );
  printReach("the model's signals", voyages, signals, 0.15);
  const findings = await findingsIn(home);
  const behaviours = findings.filter(({ kind }) => !FAULTS_AND_SILENCES.includes(kind));
  printReach('the list of anomalies', voyages, behaviours, 0.2);
  const byShip = groupBy(
    findings.filter(({ mmsi }) => mmsi),
    ({ mmsi }) => mmsi,
  );
  console.log(`the most anomalies of one ship: ${Math.max(...[...byShip.values()].map(({ length }) => length))}`);

  const models = await home.json('models');
  const seas = models.filter(({ kind, active }) => kind === 'autoencoder' && active).map(({ sea }) => sea);
  console.log(`models: ${seas.sort().join(', ')}`);
  await Duck.use((duck) => baselines(join(home.folder, 'lake'), voyages, seas, duck));
}

export const ocean = () =>
  withHome(async (home) => {
    await home.serve();
    await home.wakeline(
      'backfill',
      ...months(FIRST_MONTH, MONTHS.at(-1)),
      '--source',
      dataPath('ocean/voyages.parquet'),
    );
    await measureOcean(home);
  });
