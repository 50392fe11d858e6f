import { expect, test } from 'vitest';
import { presentsOf } from '../../queries/presents.js';
import { at } from '../support/tracks.js';

const MIDNIGHT = at('2020-03-10');

/** The hour of "now" in a lake of one busy day that ends with reports at these hours. */
async function presentAfter(hours) {
  const lastTimes = hours.map((hour) => MIDNIGHT + 3600 * hour);
  const day = { key: '2020-03-10', counts: { rows: 1000, lastTimes, newest: lastTimes.at(-1) } };
  const [{ time }] = await presentsOf({ list: async () => [day] });
  return (time - MIDNIGHT) / 3600;
}
const every = (hours) => Array.from({ length: 12 }, (_, step) => step * hours);

test('a lake that is heard only every two hours ends with its last report', async () =>
  expect(await presentAfter(every(2))).toBe(22));

test('a report long after a busy lake has fallen silent is a stray', async () =>
  expect(await presentAfter([...every(0.25), 20])).toBe(2.75));
