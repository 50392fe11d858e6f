import { expect, test } from 'vitest';
import { monthPeriod } from '../../ais/calendar.js';
import { thresholdsOf } from '../../detection/kind.js';
import { resolveSettings } from '../../detection/settings.js';
import { unusualTraffic } from '../../detection/signals/unusual-traffic.js';
import { Duck } from '../../store/lake/duck.js';

// Twelve ships an hour for ten days, and sixty in the last hour. Every other one is at 179.55° E, and the rest at 179.45° W.
const OVER_THE_DATE_LINE = `
  CREATE TABLE activity AS
  SELECT 'south-pacific' AS sea, TIMESTAMP '2024-01-01' + to_hours(nth_hour) AS hour, ship::VARCHAR AS mmsi, 'cargo' AS vessel_class,
         -301 AS cell_row, if(ship % 2 = 0, 1795, -1795) AS cell_column, 1.0::DOUBLE AS hours_under_way, 12.0::DOUBLE AS miles
  FROM range(240) hours(nth_hour), range(60) ships(ship) WHERE ship < 12 OR nth_hour = 239;
  CREATE TABLE feed_hours AS SELECT DISTINCT sea, hour FROM activity`;

test("a class's unusual count is placed in its own sea, also if its ships lie on both sides of the date line", async () => {
  const thresholds = { ...thresholdsOf(unusualTraffic, resolveSettings({})), byCell: 0, daily: 0 };
  const found = [];
  await Duck.use(async (duck) => {
    await duck.run(OVER_THE_DATE_LINE);
    const context = { month: monthPeriod('2024-01'), rows: (query) => duck.eachRow(query) };
    for await (const seen of unusualTraffic.detectInMonth(context, thresholds)) found.push(seen);
  });
  expect(found).toMatchObject([
    { reason: expect.stringMatching(/^60 cargo ships/), lat: expect.closeTo(-30.05), lon: expect.closeTo(-179.45) },
  ]);
});
