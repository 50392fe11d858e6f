// Backfills of full-size days, with training, through a stack that is already up.

import { once } from 'node:events';
import { linkSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';

import { fleetDays, MONTH } from './fleet.mjs';
import { timed, withHome } from './home.mjs';
import { watchMemory } from './memory.mjs';

/** Calls `inspect` with the figures while the stack is still up. */
export async function backfillOf(days, shape, inspect = async (figures) => figures) {
  const paths = await fleetDays(days, shape);
  return withHome(async (home) => {
    const source = join(home.folder, 'source');
    mkdirSync(source);
    for (const path of paths) linkSync(path, join(source, basename(path)));
    const api = await home.serve();
    const args = ['backfill', '--from', MONTH, '--to', MONTH, '--source', source];
    const peak = watchMemory();
    const command = home.start(...args, '--json');
    const startedAt = {};
    command.stderr.on('data', (text) => {
      for (const [, name] of String(text).matchAll(/^(Started|\S+(?=…))/gm)) startedAt[name] = performance.now() / 1000;
    });
    const [output] = await Promise.all([command.stdout.toArray(), once(command, 'exit')]);
    const { state, failures, seconds, stages, counts } = JSON.parse(Buffer.concat(output));
    const gigabytes = peak();
    if (state !== 'completed') throw new Error(JSON.stringify(failures));
    console.log(
      `${days} ${shape} day(s), ${counts.lines} lines: ${seconds} s, ${gigabytes.toFixed(2)} GB at the peak, ${counts.anomalies} anomalies\n  ` +
        stages.map((stage) => `${stage.stage} ${stage.seconds.toFixed(1)}`).join(', '),
    );
    const throughCurated = startedAt.pieces - startedAt.Started;
    return inspect({ seconds, throughCurated, stages, counts }, { ...home, api, args });
  });
}

export async function tenDays() {
  const one = await backfillOf(1, 'plain');
  await backfillOf(10, 'plain', async ({ seconds }, home) => {
    console.log(`ten days take ${(seconds / one.seconds).toFixed(1)} times one`);
    const again = await timed(() => home.json(...home.args));
    const share = (100 * again.seconds) / seconds;
    console.log(`unchanged rerun, the whole command: ${again.seconds.toFixed(1)} s, ${share.toFixed(2)}% of the first`);

    const [{ lat, lon }] = await home.sql('SELECT lat, lon FROM trajectory_points LIMIT 1');
    for (const query of ['', `?from=${MONTH}-02&to=${MONTH}-09`]) {
      const times = [];
      for (let zoom = 0; zoom <= 12; zoom++) {
        const url = `${home.api}/v1/tiles/density/${tileAt(zoom, lat, lon)}.mvt${query}`;
        const { result, seconds } = await timed(async () => (await fetch(url)).arrayBuffer());
        if (query === '' && result.byteLength < 30) throw new Error(`${url} is empty`);
        times.push(Math.round(1000 * seconds));
      }
      console.log(`density tiles${query}, zoom 0 to 12, ms: ${times.join(' ')}`);
    }
  });
}

export async function hardDays() {
  for (const shape of ['giant', 'crowded']) await backfillOf(1, shape);
}

function tileAt(zoom, lat, lon) {
  const shares = [(lon + 180) / 360, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
  return [zoom, ...shares.map((share) => Math.floor(share * 2 ** zoom))].join('/');
}
