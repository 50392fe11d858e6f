/** Same input, same result, in any order of months. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backfill, newHome } from '../support/cli.js';
import { folderWith, lacksReferenceData, REFERENCE_DATA, WITHOUT_REFERENCE_DATA } from '../support/files.js';

test.skipIf(lacksReferenceData)(
  `the Gulf gives the same positions and trajectories in any order of months${WITHOUT_REFERENCE_DATA}`,
  async () => {
    const [august, september] = ['august', 'september-speed'].map((name) => join(REFERENCE_DATA, 'gulf', name));
    const both = folderWith();
    for (const month of [august, september]) cpSync(month, both, { recursive: true });
    const [first, second] = [
      ['2023-08', '2023-08', august],
      ['2023-09', '2023-09', september],
    ];

    const results = await Promise.all(
      [[first, second], [second, first], [['2023-08', '2023-09', both]]].map(async (runs) => {
        const home = newHome();
        for (const run of runs) await home.succeed(...backfill(...run, '--no-train'));
        const { positions, trajectories, trajectory_points, stops, vessels } = await home.digests();
        const [{ spanning }] = await home.sql(
          'SELECT count_if(month(start_time) <> month(end_time)) AS spanning FROM trajectories',
        );
        return { positions, trajectories, trajectory_points, stops, vessels, spanning };
      }),
    );
    expect(results[0].spanning).toBeGreaterThan(0);
    expect(results[1]).toEqual(results[0]);
    expect(results[2]).toEqual(results[0]);
  },
);
