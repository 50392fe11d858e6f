import { expect, test } from 'vitest';
import { seasToTrain, withBorrowers } from '../../activities/autoencoder/seas.js';
import { ALL_TIME, HOUR } from '../../ais/calendar.js';
import { PlaceIndex } from '../../ais/place-index.js';
import { insertReport, thinReportsBefore, trackFrom } from '../../live/recent-track.js';
import { trainAnomalyModel } from '../../models/anomaly-model.js';
import { AtlasView } from '../../models/atlas/atlas.js';
import { NO_ATLAS } from '../../models/atlas/lookup.js';
import { progressWindows } from '../../models/behaviour/progress/windows.js';
import { seededRandom } from '../../models/random.js';
import { loadTensorFlow } from '../../models/tensorflow.js';
import { TrackScorer } from '../../models/track-scoring.js';
import { sail, trackOf } from '../support/tracks.js';

const tracks = { maxKnots: 60, stopRadiusMetres: 100, stopMinutes: 5 };
const vessel = { key: 1, vesselClass: 'cargo', lengthM: 200 };
const usual = new AtlasView(NO_ATLAS, vessel);
const PORT = { name: 'Haven', lat: 30, lon: -40 };
const places = new PlaceIndex([PORT]);
const THRESHOLD = 2.7;

const random = seededRandom(1);
const legsOf = (hours, leg) => Array.from({ length: 6 * hours }, () => ({ minutes: 10, ...leg() }));
const steaming = (hours, course = 0) =>
  legsOf(hours, () => ({ knots: 11.8 + 0.4 * random(), course: course + 4 * random() }));
const drifting = (hours) => legsOf(hours, () => ({ knots: 0.8 + random(), course: 360 * random() }));
/** It ends at the port. The 12 kn are 0.2° of latitude an hour. */
const arriving = (hours, ...legs) =>
  sail({ lat: PORT.lat - 0.2 * hours, lon: PORT.lon, every: 600 }, ...steaming(hours, 358), ...legs);
const inMidOcean = (...legs) => sail({ lat: PORT.lat - 12, lon: PORT.lon, every: 600 }, ...legs);

// Every ship crosses the ocean, and then drifts off the port.
const sailings = Array.from({ length: 24 }, (_, index) => ({
  vessel: { ...vessel, key: 366_000_000 + index },
  segment: trackOf(arriving(60, ...drifting(6))),
}));
const model = trainAnomalyModel(await loadTensorFlow('wasm'), { sailings, atlas: NO_ATLAS, places, tracks }, 1, 150);
const scorer = new TrackScorer(model, places);

function judge(segment, period = ALL_TIME) {
  const scores = [];
  const onBehaviour = (_window, score) => scores.push(score);
  const found = scorer.scoreBehaviour({ vessel, segment, usual }, { period, minScore: THRESHOLD, onBehaviour });
  return { scores, highest: Math.max(...scores), found: found.sort((a, b) => b.score - a.score) };
}

const lastSpansOf = (reports) =>
  progressWindows(trackOf(reports), ALL_TIME, { vessel, usual, places }, tracks).at(-1).spans;

test('wandering is the angular deviation of her courses, and slowness the mean shortfall of her speed', () => {
  const reports = inMidOcean({ minutes: 150, knots: 14, course: 0 }, { minutes: 30, knots: 2, course: 90 });
  // The last hour has three courses of 0° and three of 90°, whose mean vector is √½ long. Half of it was at (2 + 2) / (14 + 2) of her speed.
  const [hour] = lastSpansOf(reports);
  expect(hour.measures).toEqual([expect.closeTo(Math.sqrt(2 - Math.SQRT2)), expect.closeTo(Math.log(4) / 2)]);
});

test('a window looks back an hour, three, eight and a day', () => {
  const hours = lastSpansOf(inMidOcean(...steaming(30))).map(({ start, end }) => Math.ceil((end - start) / HOUR));
  expect(hours).toEqual([1, 3, 8, 24]);
});

test('a vessel that lies still has no windows', () => {
  expect(judge(trackOf(inMidOcean({ minutes: 600, knots: 0 }))).scores).toEqual([]);
});

test('a drift in mid-ocean is found, timed and explained, and the same drift where all ships wait is not', () => {
  const reports = inMidOcean(...steaming(12), ...drifting(4), ...steaming(12));
  const [top] = judge(trackOf(reports)).found;
  const hoursIn = (time) => (time - reports[0].time) / HOUR;
  expect(hoursIn(top.start)).toBeGreaterThan(11.5);
  expect(hoursIn(top.end)).toBeLessThan(16.5);
  // She stopped 12° less 12 hours at 12 kn from the port: 576 nm.
  expect(top.reason).toMatch(/57\d nm from the nearest port, where about .* was expected/);
  expect(judge(trackOf(arriving(12, ...drifting(4)))).found).toEqual([]);
});

test.each([
  ['with', (report) => report],
  ['without', ({ sog, cog, ...position }) => position],
])('a drift is found from one satellite report an hour, %s SOG and COG', (_, strip) => {
  const hourly = (...legs) =>
    trackOf(
      inMidOcean(...legs)
        .filter((_report, index) => index % 6 === 0)
        .map(strip),
    );
  expect(judge(hourly(...steaming(12), ...drifting(8))).found).not.toEqual([]);
  expect(judge(hourly(...steaming(20))).found).toEqual([]);
});

test('a month of steady steaming scores below three hours adrift', () => {
  const month = judge(trackOf(inMidOcean(...steaming(720, 90))));
  const adrift = judge(trackOf(inMidOcean(...steaming(3), ...drifting(3))));
  expect(month.highest).toBeLessThan(adrift.highest - 1);
});

test("a feed's thinned track gets the scores of the whole one", () => {
  const reports = sail({ lat: 18, lon: -40, every: 60 }, ...steaming(24), ...drifting(3), ...steaming(9));
  const newest = reports.at(-1).time;
  const recent = [];
  for (const { time, lat, lon, sog, cog } of reports)
    insertReport(recent, [time, lat, lon, sog, cog, Number.NaN, Number.NaN], tracks.maxKnots);
  thinReportsBefore(recent, newest - HOUR, newest);
  const latest = { start: newest, end: ALL_TIME.end };
  const { scores } = judge(trackOf(reports), latest);
  expect(scores).toHaveLength(1);
  expect(judge(trackFrom(recent), latest).scores).toEqual(scores);
});

test('the distance from port is to the nearest one, however far', () => {
  const two = new PlaceIndex([PORT, { name: 'Other', lat: 10, lon: -40 }]);
  const miles = [29.9, 20.2, 19.9].map((lat) => Math.round(two.metresFromPort({ lat, lon: -40 }) / 1852));
  expect(miles).toEqual([6, 588, 594]);
});

test.each([
  ['a sea that is alone has its own model', { baltic: 5 }, {}, ['baltic']],
  ['busy seas each have their own', { baltic: 100, arctic: 300 }, {}, ['baltic', 'arctic']],
  ['a sea with few vessels borrows from all', { baltic: 99, arctic: 300 }, {}, ['arctic', 'all-seas']],
  ['so does one whose vessels are spread thin', { baltic: 100, arctic: 299 }, {}, ['baltic', 'all-seas']],
  ['a sea keeps a model that it has', { baltic: 100, arctic: 5 }, { arctic: 'v' }, ['baltic', 'arctic']],
  ['a few vessels alone do not replace the model of all seas', { arctic: 5 }, { 'all-seas': 'v' }, []],
])('%s', (_, vessels, active, trained) => {
  const squares = { baltic: 10, arctic: 300 };
  const samples = new Map(
    [...Object.keys(vessels), 'all-seas'].map((sea) => [sea, [{ counts: { vessels, squares } }]]),
  );
  expect(seasToTrain(samples, active)).toEqual(trained);
});

test('a new model of all seas still learns from the latest months of a sea that borrows it, but not of one that has its own', () => {
  const month = (key, ...seas) => ({ key, counts: { digests: Object.fromEntries(seas.map((sea) => [sea, 1])) } });
  const arctic = [1, 2, 3, 4, 5].map((number) => month(`2020-0${number}`, 'arctic'));
  const run = [month('2024-01', 'black-sea', 'mediterranean')];
  const lake = [...arctic, month('2021-01', 'baltic'), month('2022-01', 'black-sea'), ...run];
  const keys = withBorrowers(run, lake, { baltic: 'v' }).map(({ key }) => key);
  expect(keys).toEqual(['2020-02', '2020-03', '2020-04', '2020-05', '2024-01']);
});
