import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { afterAll, beforeAll } from 'vitest';
import { autoencoder, refreshAutoencoder } from '../../activities/autoencoder/stage.js';
import { runJob } from '../../activities/engine/job.js';
import { Planner } from '../../activities/engine/plan-partition.js';
import { runPartitionShare, updatePartitions } from '../../activities/engine/update-partition.js';
import { readShare } from '../../activities/raw/ingest.js';
import { listFiles } from '../../activities/raw/listing.js';
import { ingestFile } from '../../activities/raw/stage.js';
import { loadConfig } from '../../infra/config.js';
import { Home } from '../../infra/embedded/home.js';
import { embeddedPostgres } from '../../infra/embedded/postgres.js';
import { defineViews } from '../../queries/views.js';
import { CheckedLake } from '../../store/damage.js';
import { Duck } from '../../store/lake/duck.js';
import { FolderLake } from '../../store/lake/lake.js';
import { Catalogue } from '../../store/postgres/catalogue.js';
import { openDatabase } from '../../store/postgres/database.js';
import { assignModels, promoteCandidates, scoringVersions } from '../../store/postgres/models.js';
import { folderWith } from './files.js';

/** One real Postgres for a test file. The returned function makes an empty installation on it, whose stages run in-process. */
export function usePipelines() {
  const opened = [];
  let home;
  let url;
  beforeAll(async () => {
    home = await Home.enter(folderWith());
    url = await embeddedPostgres(home, loadConfig().cache, console.error);
    opened.push(await openDatabase(url));
  });
  afterAll(async () => {
    for (const { close } of opened) await close();
    await home.leave();
  });

  return async () => {
    const name = `test_${randomUUID().replaceAll('-', '')}`;
    await opened[0].db.execute(sql.raw(`CREATE DATABASE ${name}`));
    const databaseUrl = url.replace('/postgres?', `/${name}?`);
    opened.push(await openDatabase(databaseUrl));
    return { databaseUrl, ...pipelineOn(opened.at(-1).db) };
  };
}

const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** As a workflow does, but with the last share first. */
async function withShares(runStep, runShare) {
  let result = await runStep();
  while (result.split) {
    const split = throughJson(result.split);
    for (const [index, share] of [...split.shares.entries()].reverse())
      share.output ??= throughJson(await runShare(split, index));
    result = await runStep(split);
  }
  return result;
}

function pipelineOn(db) {
  const folder = folderWith();
  const attempt = {
    db,
    lake: new CheckedLake(db, new FolderLake(join(folder, 'lake'))),
    scratchFolder: join(folder, 'scratch'),
    signal: new AbortController().signal,
    compute: (job, input, where) => runJob(job, input, where),
  };
  return {
    ...attempt,
    attempt,
    /** Trains on a month, and has the active model score it. */
    async train(month, seed = 1) {
      await this.refresh(...ATLAS, 'sample');
      const runId = randomUUID();
      const range = { from: month, to: month, seed };
      for (const sea of await autoencoder.keys(db, range)) await refreshAutoencoder(attempt, sea, range, runId);
      await promoteCandidates(db, runId);
      await assignModels(db, month, await scoringVersions(db));
    },
    async ingest(source, options = {}) {
      for (const file of await listFiles(source))
        await withShares(
          (split) => ingestFile(attempt, file, options, split),
          (split, index) => readShare(attempt, split, index),
        );
    },
    /** Returns the partitions that had to be built. */
    async refresh(...stages) {
      const built = [];
      for (const stage of stages) {
        for (const month of await new Catalogue(db).months('raw')) {
          for (const { key } of await (await Planner.open(db)).month(stage, month)) {
            const { state } = await withShares(
              async (split) => (await updatePartitions(attempt, stage, [{ key, split }]))[0],
              (split, index) => runPartitionShare(attempt, split, index),
            );
            if (state === 'built') built.push(`${stage} ${key}`);
          }
        }
      }
      return built;
    },
    refreshWholeLake: async (stage) => (await updatePartitions(attempt, stage, [{ key: 'all' }]))[0],
    sql: (query) =>
      Duck.use(async (duck) => {
        await defineViews(duck, attempt, query);
        return duck.rows(query);
      }),
  };
}

export const THROUGH_LOGBOOK = ['curated', 'pieces', 'habits', 'rests', 'logbook'];
export const THROUGH_TRAJECTORIES = [...THROUGH_LOGBOOK, 'trajectories', 'month-ends', 'vessels'];

export const ATLAS = ['atlas', 'month-atlas'];
