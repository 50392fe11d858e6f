/** The entry point of the processes that jobs run in, one job at a time. */

import { fitArrivals } from '../activities/arrival/stage.js';
import { fitAutoencoder } from '../activities/autoencoder/stage.js';
import { fitClasses } from '../activities/class-model/stage.js';
import { buildJob, passJob, splitJob } from '../activities/engine/build-jobs.js';
import { type Job, runJob } from '../activities/engine/job.js';
import { fitFishing } from '../activities/fishing-model/stage.js';
import { fingerprintFleet } from '../activities/habits/training.js';
import { predictAll } from '../activities/inbound/predictions.js';
import { convertFile } from '../activities/raw/convert.js';
import { splitLines } from '../activities/raw/ranges.js';
import { countRejectsByDay } from '../activities/raw/reject-log.js';
import { trimEarlierRows } from '../activities/raw/replaced-rows.js';
import { findBusyCorridors } from '../activities/routes/stage.js';
import { fitTravelTime } from '../activities/travel-time/stage.js';
import { convertBatches } from '../live/lake-writer.js';
import { messageOf } from '../util/errors.js';
import { endWithParent } from './child-processes.js';

/** `bytes` is the memory that the process then holds. */
export type JobReply = ({ result: unknown } | { error: string; name: string; stack?: string }) & { bytes: number };

const JOBS = [
  convertFile,
  convertBatches,
  splitLines,
  countRejectsByDay,
  trimEarlierRows,
  splitJob,
  passJob,
  buildJob,
  findBusyCorridors,
  fitAutoencoder,
  fitTravelTime,
  fitArrivals,
  fingerprintFleet,
  fitClasses,
  fitFishing,
  predictAll,
];

const COLLECTED_FROM_BYTES = 300e6;

endWithParent();

process.on('message', async ([name, ...rest]: [name: string, input: never, folder: string, memoryMb: number]) => {
  const job = JOBS.find((each) => each.name === name) as Job<never, unknown>;
  const outcome = await runJob(job, ...rest).then(
    (result) => ({ result }),
    (error: Error) => ({ error: messageOf(error), name: error.name, stack: error.stack }),
  );
  process.send?.({ ...outcome, bytes: process.memoryUsage.rss() } satisfies JobReply);
  // Or a job's columns would stay in memory beside the next one's.
  if (process.memoryUsage().arrayBuffers > COLLECTED_FROM_BYTES) globalThis.gc?.();
});
