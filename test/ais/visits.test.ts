import { expect, test } from 'vitest';
import { DAY } from '../../ais/calendar.js';
import { metresBetween } from '../../ais/geodesy.js';
import { resolveSettings } from '../../ais/settings.js';
import { DOING, isStill, joinEntries, logbookOf } from '../../ais/voyages/logbook.js';
import { findVisits, findVoyages, splitMonth } from '../../ais/voyages/visits.js';
import { seededRandom } from '../../models/random.js';
import { loadDirectory } from '../../reference/ports.js';
import { at, trackOf } from '../support/tracks.js';
import { PLACES, voyage } from '../support/voyages.js';

const { boston, portland, roads, offshore } = PLACES;
const BERTHS = { USBOS: boston, USPWM: portland };
const START = '2024-01-01T00:00:00Z';
const ports = loadDirectory();

function logOf(track, firstDay, endDay) {
  const days = Array.from({ length: endDay - firstDay }, (_, day) => at(START) + (firstDay + day) * DAY);
  const log = joinEntries(
    days.flatMap((start) => logbookOf(track, { start, end: start + DAY }, resolveSettings().tracks)),
  );
  for (const rest of log.filter(isStill))
    for (const [port, berth] of Object.entries(BERTHS))
      if (metresBetween(rest, berth) < 300) Object.assign(rest, { doing: DOING.berth, port });
  return log;
}

const summaryOf = (visits, voyages) =>
  [
    ...visits.map(({ port, entryTime, berthTime, exitTime, anchorHours, berthHours }) => [
      entryTime,
      port,
      berthTime,
      exitTime,
      anchorHours.toFixed(2),
      berthHours.toFixed(2),
    ]),
    ...voyages.map(({ from, to, departureTime, distanceNm }) => [
      departureTime,
      from?.port,
      to.port,
      to.berthTime,
      distanceNm.toFixed(1),
    ]),
  ]
    .map(String)
    .sort();

test('wherever the months end, their visits and voyages are those of the whole log', () => {
  const random = seededRandom(1);
  for (let round = 0; round < 40; round++) {
    const steps = Array.from({ length: 40 }, () => {
      const to = [boston, portland, roads, offshore][Math.floor(4 * random())];
      const hours = 1 + 30 * random() ** 2;
      return [
        { to, knots: 8 + 8 * random(), silent: random() < 0.1 },
        Object.values(BERTHS).includes(to) ? { moored: hours } : { anchored: hours },
      ];
    });
    const track = trackOf(voyage(START, offshore, ...steps.flat()));
    const whole = logOf(track, 0, 40);
    const visits = findVisits(whole, ports);
    expect(visits.length).toBeGreaterThan(4);

    const ends = [0, 1 + Math.floor(9 * random()), 10 + Math.floor(9 * random()), 40];
    const months = ends.slice(1).map((end, index) => splitMonth(logOf(track, ends[index], end), ports));
    const open = joinEntries(months.flatMap((month) => month.open));
    const last = findVisits(open, ports);
    const joined = summaryOf(
      [...months.flatMap((month) => month.visits), ...last],
      [...months.flatMap((month) => month.voyages), ...findVoyages(open, last)],
    );
    expect(joined, `round ${round}`).toEqual(summaryOf(visits, findVoyages(whole, visits)));
  }
});
