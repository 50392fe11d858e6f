/** Same input, same result, in any order of months. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backfill, newHome } from '../support/cli.js';
import { folderWith, lacksReferenceData, REFERENCE_DATA, WITHOUT_REFERENCE_DATA } from '../support/files.js';

test.skipIf(lacksReferenceData)(
  `the Gulf gives the same positions, trajectories and logbook in any order of months${WITHOUT_REFERENCE_DATA}`,
  async () => {
    // A week around the end of the month.
    const august = folderWith();
    const september = folderWith();
    const both = folderWith();
    const filter = (path) => !path.endsWith('.gz') || /_(08_(2[89]|3\d)|09_0[1-3])\./.test(path);
    for (const [name, own] of [
      ['august', august],
      ['september-speed', september],
    ])
      for (const folder of [own, both]) cpSync(join(REFERENCE_DATA, 'gulf', name), folder, { recursive: true, filter });
    const first = ['2023-08', '2023-08', august];
    const second = ['2023-09', '2023-09', september];

    const results = await Promise.all(
      [[first, second], [second, first], [['2023-08', '2023-09', both]]].map(async (runs) => {
        const home = newHome();
        await home.serve();
        for (const run of runs) await home.succeed(...backfill(...run, '--no-train'));
        const { positions, trajectories, trajectory_points, logbook, stops, vessels, port_visits, voyages } =
          await home.digests();
        const [{ spanning }] = await home.sql(
          'SELECT count_if(month(start_time) <> month(end_time)) AS spanning FROM trajectories',
        );
        return { positions, trajectories, trajectory_points, logbook, stops, vessels, port_visits, voyages, spanning };
      }),
    );
    expect(results[0].spanning).toBeGreaterThan(0);
    expect(results[1]).toEqual(results[0]);
    expect(results[2]).toEqual(results[0]);
  },
);
