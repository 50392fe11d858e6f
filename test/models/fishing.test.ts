import { expect, test } from 'vitest';
import { ALL_TIME, HOUR } from '../../ais/calendar.js';
import { entriesOf } from '../../ais/logbook/day-log.js';
import { DOING, totalHours } from '../../ais/logbook/entry.js';
import { fillGaps } from '../../ais/logbook/joining.js';
import { resolveSettings } from '../../detection/settings.js';
import { markFishing } from '../../models/fishing/bouts.js';
import { DEFAULT_FISHING_MODEL } from '../../models/fishing/modes.js';
import { trainFishing } from '../../models/fishing/training.js';
import { sail, trackOf } from '../support/tracks.js';

const { tracks } = resolveSettings();

/** When she began to fish, in hours from her start, and for how many. */
function fishingOf(legs, isInHarbour = () => false) {
  const log = fillGaps(entriesOf(trackOf(sail({}, ...legs)), ALL_TIME, tracks), tracks.maxKnots);
  markFishing(log, DEFAULT_FISHING_MODEL, isInHarbour);
  const fished = log.filter(({ doing }) => doing === DOING.fishing);
  return fished.length > 0 ? [(fished[0].start - log[0].start) / HOUR, totalHours(fished)].map(Math.round) : [];
}

const trip = (knots, ...work) => [{ minutes: 180, knots }, ...work, { minutes: 180, knots, course: 180 }];
const tows = (knots) => [90, 270, 90, 270].map((course) => ({ minutes: 90, knots, course }));

test.each([
  ['a potter', 6, 1.2],
  ['a trawler', 9, 3],
  ['a fast beam trawler', 12, 5],
])('%s fishes at her own working speed, and not while she steams', (_, steaming, working) => {
  expect(fishingOf(trip(steaming, ...tows(working)))).toEqual([3, 6]);
});

test('lying at anchor, drifting through the night and going slowly in harbour are not fishing', () => {
  expect(fishingOf(trip(9, { minutes: 360, knots: 0 }))).toEqual([]);
  expect(fishingOf(trip(9, { minutes: 600, knots: 0.9, course: 70 }))).toEqual([]);
  expect(fishingOf(trip(9, ...tows(3)), () => true)).toEqual([]);
});

test("training finds a fleet's speeds, and holds up against the model of another fleet", () => {
  const fleet = (working, steaming) =>
    Array.from({ length: 30 }, (_, boat) => [
      { knots: working + (boat % 3) / 10, isStraight: false, hours: 20 },
      { knots: steaming + (boat % 5) / 10, isStraight: true, hours: 10 },
    ]);
  const { model, metrics } = trainFishing(fleet(4, 11));
  expect(metrics).toMatchObject({ workingKnots: expect.closeTo(4.1, 1), steamingKnots: expect.closeTo(11.2, 1) });
  expect(metrics.logLikelihood).toBeGreaterThan(metrics.defaultLogLikelihood);
  expect(trainFishing(fleet(1, 6), model).comparisons).toMatchObject([{ holdsUp: true }]);
  expect(trainFishing(fleet(4, 11).slice(0, 2))).toBeUndefined();
});
