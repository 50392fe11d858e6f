/** A bounded sample of a month's windows, to train on. Scoring computes every window afresh, which beats storing them. */
import { monthPeriod } from '../../ais/calendar.js';
import type { TrackSettings } from '../../ais/settings.js';
import { separateStrands } from '../../ais/strands.js';
import { FEATURES, movementWindows } from '../../ais/windows.js';
import { NumberTable } from '../../store/lake/columns.js';
import { timestamp } from '../../store/lake/sql.js';
import { selectTracks } from '../../store/lake/tracks.js';
import { outputPath, type Workbench } from '../job.js';
import type { Built, Stage, Task } from '../partitions/stage.js';

const MAX_REPORTS_READ = 2_000_000;
const MAX_WINDOWS_KEPT = 200_000;

interface Options {
  tracks: TrackSettings;
  /** Each day, one vessel in this many is read. */
  vesselStride: number;
}

export const windows: Stage<Options> = {
  version: 1,
  grain: 'month',
  tables: ['windows'],
  async plan(month, catalogue, { tracks }) {
    const curated = await catalogue.list('curated', month);
    const reports = curated.reduce((sum, { counts }) => sum + counts.rows, 0);
    const vesselStride = Math.ceil(reports / MAX_REPORTS_READ);
    return reports > 0 ? { inputs: { curated }, options: { tracks, vesselStride } } : undefined;
  },
  build: sampleWindows,
};

/** An order that looks random and depends only on the window and the seed. */
export const drawOrder = (seed: number): string =>
  `md5_number(concat_ws('/', ${seed}, vessel_key, epoch_us(end_time)))`;

async function sampleWindows({ key, paths, options }: Task<Options>, { duck, folder }: Workbench): Promise<Built> {
  const month = monthPeriod(key);
  const table = await NumberTable.create(duck, 'new_windows', ['vessel_key', 'start_time', 'end_time', ...FEATURES]);
  for (const [dayIndex, path] of (paths.curated ?? []).entries()) {
    // MMSIs cluster on round numbers, which a prime spreads out.
    const sampled = `(vessel_key % 9973 + ${dayIndex}) % ${options.vesselStride} = 0`;
    for await (const { vesselKey, track } of selectTracks(duck, [path], sampled)) {
      for (const strand of separateStrands(track, options.tracks.maxKnots).strands) {
        for (const { start, end, features } of movementWindows(strand, month)) {
          table.add(vesselKey).add(start).add(end).addAll(features);
        }
      }
    }
  }
  table.close();
  const rows = await duck.copy(
    `FROM (SELECT vessel_key::BIGINT AS vessel_key, ${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time,
                  ${FEATURES.map((name) => `${name}::FLOAT AS ${name}`)}
           FROM new_windows)
     ORDER BY ${drawOrder(0)} LIMIT ${MAX_WINDOWS_KEPT}`,
    outputPath(folder, 'windows'),
  );
  return { counts: { rows } };
}
