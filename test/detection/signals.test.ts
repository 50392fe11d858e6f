/** Signals on made-up tracks, through the live detector, which needs no server. */

import { describe, expect, test } from 'vitest';
import { CARGO } from '../support/fleet.js';
import { feedOf, publishedLive } from '../support/incidents.js';
import { NM, sail, shifted } from '../support/tracks.js';

const leg = (minutes, knots, extra) => ({ minutes, knots, ...extra });
const atSea = (...legs) => sail({ lat: 35, lon: -50 }, ...legs);
const ship = (reports, particulars) => ({ ...CARGO, reports, ...particulars });
const positionsOnly = (reports) => ({ reports: reports.map(({ time, lat, lon }) => ({ time, lat, lon })) });
const leadsOf = (vessels, options) => publishedLive(feedOf(vessels), options).map(({ lead }) => lead);
const ofKind = (kind, vessels) => leadsOf(vessels).filter((lead) => lead.kind === kind);

describe('a collision', () => {
  /** She is 2 nm north of the start after 10 minutes. */
  const striking = (...after) => ship(atSea(leg(10, 12), ...after));
  const stopsDead = [leg(1, 4), leg(60, 0)];
  const crossing = (...after) => shifted(atSea(leg(10, 9, { course: 90 }), ...after), -1.5, 2);

  test('with a tug is high', () => {
    const tug = { type: 52, length: 30, reports: crossing(leg(1, 1), leg(60, 0)) };
    expect(ofKind('collision', [striking(...stopsDead), tug]).at(-1)).toMatchObject({
      title: 'Collision',
      priority: 'high',
    });
  });

  test('in which a ship runs a trawler down and sails on is high', () => {
    const trawler = { type: 30, length: 25, reports: crossing(leg(1, 0.3), leg(60, 0.3)) };
    expect(leadsOf([striking(leg(60, 12)), trawler]).at(-1)).toMatchObject({ title: 'Collision', priority: 'high' });
  });

  test('with a ship that lies moored in a harbour is high', () => {
    const inHarbour = (...legs) => sail({ lat: 40.6686 - 2 * NM, lon: -74.0712 }, ...legs);
    const moored = ship(shifted(inHarbour(leg(70, 0)), 0, 2.05), { status: 5 });
    const found = ofKind('collision', [ship(inHarbour(leg(10, 12), ...stopsDead)), moored]);
    expect(found.at(-1)).toMatchObject({ title: 'Collision', priority: 'high' });
  });

  test('is not what a tug does when she meets a slow ship and brakes her', () => {
    const tug = { type: 52, length: 30, reports: shifted(atSea(leg(10, 6, { course: 180 }), leg(30, 3)), 0.01, 2) };
    const found = ofKind('collision', [ship(atSea(leg(10, 6), leg(30, 3))), tug]);
    expect(found.map(({ priority }) => priority)).toContain('low');
    expect(found.map(({ title }) => title)).not.toContain('Collision');
  });

  test('goes out as high at once, and is withdrawn when both sail on', () => {
    const found = leadsOf([striking(leg(1, 7), leg(60, 12)), ship(crossing(leg(60, 9, { course: 90 })))]);
    expect([found.find(({ kind }) => kind === 'collision'), found.at(-1)]).toMatchObject([
      { title: 'Collision', priority: 'high' },
      { priority: 'low', reason: expect.stringMatching(/both went on$/) },
    ]);
  });
});

test('a ship that crosses a cable at 2.5 kn is high, also if her bow points sideways', () => {
  const line = [-0.1, 0.1].map((east) => [-50 + east, 35 + 13 * NM]);
  const zones = [{ name: 'cable', alerts: true, area: [], lines: [line] }];
  for (const heading of [0, 70]) {
    const leads = leadsOf([ship(atSea(leg(60, 12, { heading: 0 }), leg(50, 2.5, { heading })))], { zones });
    expect(leads.at(-1)).toMatchObject({ title: 'Slow over a cable: possible anchor drag', priority: 'high' });
  }
});

describe('a false position', () => {
  /** She is off Sidon after an hour. */
  const offLebanon = sail({ lat: 33.4, lon: 34.5 }, leg(60, 12));
  const thenAt = (place, ...legs) => shifted(sail(place, ...legs), 0, 0, 3660);
  const turning = (minutes, extra) =>
    Array.from({ length: minutes }, (_, at) => leg(1, 10, { course: (30 * at) % 360, ...extra }));

  test.each([
    ['on an airport', [...offLebanon, ...thenAt({ lat: 33.818, lon: 35.491 }, leg(40, 0))], /for 40 min, on land/],
    ['at one spot at sea', [...offLebanon, ...thenAt({ lat: 35, lon: 31 }, leg(40, 0))], /standing at one spot/],
    ['in circles', atSea(leg(10, 10), ...turning(50)), /perfect circle .* [34] times/],
    [
      'that stands still at speed',
      atSea(leg(10, 12), leg(40, 0)).map((each) => ({ ...each, sog: 12 })),
      /stood at one spot/,
    ],
  ])('%s is found', (_, reports, reason) =>
    expect(ofKind('false_position', [ship(reports)]).at(-1).reason).toMatch(reason),
  );

  test('is not a ship that turns circles in a current, nor one that sails to her anchorage', () => {
    const inCurrent = atSea(leg(10, 10), ...turning(50)).map((report, minute) => shifted([report], minute / 60)[0]);
    expect(ofKind('false_position', [ship(inCurrent), ship(shifted(atSea(leg(60, 12), leg(60, 0)), 50))])).toEqual([]);
  });
});

describe('from positions alone, ten minutes apart', () => {
  const inKielCanal = (...legs) => positionsOnly(sail({ lat: 54.17, lon: 9.53, every: 600 }, ...legs));

  test('a stop in a canal is medium once she has lain there for hours', () => {
    expect(leadsOf([inKielCanal(leg(20, 8, { course: 50 }), leg(240, 0))]).at(-1)).toMatchObject({
      title: 'Stopped in a channel',
      priority: 'medium',
      reason: 'Stopped from 8.0 kn in a canal or river; she lay fast for 4.0 h',
    });
  });

  test('one that slows down to moor there is not listed', () => {
    expect(leadsOf([inKielCanal(leg(20, 8, { course: 50 }), leg(40, 2, { course: 50 }), leg(240, 0))])).toEqual([]);
  });

  test('a stop in mid-ocean is medium, and says how far from port it was', () => {
    const reports = sail({ lat: 35, lon: -50, every: 600 }, leg(180, 14), leg(90, 1));
    expect(leadsOf([positionsOnly(reports)]).at(-1)).toMatchObject({
      title: 'Stopped in open sea',
      priority: 'medium',
      reason: expect.stringMatching(
        /^Fell from 14.0 to 1.0 kn, \d{3}.\d nm from the nearest port; she lay stopped for 1.5 h/,
      ),
    });
  });
});

test.each([
  ['a trawler', { type: 30, length: 60 }, 60, 8],
  ['a ship that is heard every half hour', CARGO, 1800, 12],
  ['a ship that drifted there', CARGO, 60, 1.5],
])('%s, which stops and reports that she is aground, is high', (_, particulars, every, knots) => {
  const reports = sail({ lat: 35, lon: -50, every }, leg(60, knots), leg(120, 0));
  const withStatus = reports.map((report) => ({ ...report, status: report.sog === 0 ? 6 : 0 }));
  expect(leadsOf([{ ...particulars, reports: withStatus }]).at(-1)).toMatchObject({
    title: 'Aground',
    priority: 'high',
  });
});

test('a ship that drifts sideways onto a beach is high', () => {
  const offJutland = sail({ lat: 56.3, lon: 8.05 }, leg(100, 1.2, { course: 90, heading: 0 }));
  expect(leadsOf([ship(offJutland)]).at(-1)).toMatchObject({
    title: 'Adrift, and setting towards the shore',
    priority: 'high',
  });
});
