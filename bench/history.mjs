// What a step costs when days are small, and whether one more day costs more after a long history.

import { linkSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { dataPath, months } from './detection/data.mjs';
import { fleetDays, MONTH } from './fleet.mjs';
import { describeStages, quantile, timed, withHome } from './home.mjs';

export async function smallDays() {
  const [day] = await fleetDays(1, 'million');
  const secondsOf = (name, source, range) =>
    withHome(async (home) => {
      await home.serve();
      const { seconds, counts, stages } = await home.json('backfill', ...range, '--source', source, '--no-train');
      console.log(`${name}, ${counts.lines} lines: ${seconds} s\n  ${describeStages(stages)}`);
      return seconds;
    });
  const one = await secondsOf('one day', day, months(MONTH));
  const many = await secondsOf(
    "New England's 92 days",
    dataPath('voyages/new-england.parquet'),
    months('2009-10', '2009-12'),
  );
  console.log(`92 days take ${(many / one).toFixed(1)} times one`);
}

/** Each of the last days of 2024 is added by itself. The median of those is what one more day costs. */
const ADDED_DAYS = 5;

export async function history() {
  const year = await fleetDays(366, 'small');
  const costAfter = (name, paths) =>
    withHome(async (home) => {
      const source = join(home.folder, 'source');
      mkdirSync(source);
      const add = (path) => linkSync(path, join(source, basename(path)));
      const backfill = (from) =>
        timed(() => home.json('backfill', ...months(from, '2024-12'), '--source', source, '--no-train'));
      const api = await home.serve();
      paths.slice(0, -ADDED_DAYS).forEach(add);
      await backfill(MONTH);
      const runs = [];
      for (const path of paths.slice(-ADDED_DAYS)) {
        add(path);
        runs.push(await backfill('2024-12'));
      }
      const { seconds, result } = runs.sort((a, b) => a.seconds - b.seconds)[ADDED_DAYS >> 1];
      const again = await backfill('2024-12');
      const tiles = [];
      for (let times = 0; times < 9; times++)
        tiles.push(
          (
            await timed(async () =>
              (
                await fetch(`${api}/v1/tiles/trajectories/0/0/0.mvt?from=2024-12-31&to=2025-01-0${times + 1}`)
              ).arrayBuffer(),
            )
          ).seconds,
        );
      console.log(
        `one more day after ${name}: ${seconds.toFixed(1)} s; unchanged rerun ${again.seconds.toFixed(1)} s; a day's tile of trajectories ${quantile(tiles, 0.5).toFixed(2)} s\n  ${describeStages(result.stages)}`,
      );
      return seconds;
    });
  const month = await costAfter('a month', year.slice(-31));
  const whole = await costAfter('a year', year);
  console.log(`after a year it costs ${(whole / month).toFixed(2)} times as much`);
}
