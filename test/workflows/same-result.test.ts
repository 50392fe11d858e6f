/** Same input, same result: after a crash, and in any order of months. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backfill, eventually, newHome } from '../support/cli.js';
import { folderWith, lacksReferenceData, REFERENCE_DATA, WEEK, WITHOUT_REFERENCE_DATA } from '../support/files.js';

test('a worker that is killed mid-run and started again gives the tables of an undisturbed run', async () => {
  const [calm, troubled] = [newHome(), newHome()];
  await calm.succeed(...backfill('2020-12', '2020-12', WEEK));

  const server = await troubled.serve('serve');
  const { id } = await troubled.json(...backfill('2020-12', '2020-12', WEEK, '--detach'));
  for (const name of ['curated', 'scores']) {
    const worker = troubled.start('worker');
    const stage = await eventually(async () =>
      (await server.get(`/v1/backfills/${id}`)).stages.find(({ stage, built }) => stage === name && built > 0),
    );
    await worker.stop('SIGKILL');
    expect(stage.pending).toBeGreaterThan(0);
  }
  expect(await troubled.json(...backfill('2020-12', '2020-12', WEEK))).toMatchObject({
    attached: true,
    state: 'completed',
  });

  const expected = await calm.digests();
  expect(Object.values(expected).filter((digest) => digest.startsWith('0 '))).toEqual([]);
  expect(await troubled.digests()).toEqual(expected);
});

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
