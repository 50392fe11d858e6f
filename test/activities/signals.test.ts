import { expect, test } from 'vitest';
import { mergeSignals } from '../../activities/anomalies/signals.js';
import { resolveSettings } from '../../detection/settings.js';
import { Duck } from '../../store/lake/duck.js';

test("the flags of a nation's fleet merge within a small memory limit", () =>
  Duck.use(
    async (duck) => {
      // Each vessel has two flags that touch, the second the stronger, and a third an hour later.
      await duck.run(`
        CREATE TABLE flags AS
        SELECT 'autoencoder' AS kind, vessel::VARCHAR AS mmsi, NULL::VARCHAR AS other_mmsi, '' AS subject,
               TIMESTAMP '2024-01-01' + to_minutes(minute) AS start_time, start_time + INTERVAL 3 MINUTE AS end_time,
               0.0::DOUBLE AS lat, 0.0::DOUBLE AS lon, 3.0::DOUBLE + minute AS score, 'at ' || minute AS reason, 'v' AS model_version, NULL::VARCHAR AS details
        FROM range(15000) vessels(vessel), (VALUES (60), (3), (0)) minutes(minute)`);
      const signals = await mergeSignals(duck, 3, resolveSettings());
      expect(signals).toHaveLength(30_000);
      expect(signals.slice(0, 2).map(({ start, end, reason }) => [end - start, reason])).toEqual([
        [360, 'at 3'],
        [180, 'at 60'],
      ]);
    },
    { memoryMb: 128 },
  ));
