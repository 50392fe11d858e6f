/** The entry point of the processes that jobs run in, one job at a time. */
import { runJob } from '../activities/engine/run-job.js';
import { InputError, messageOf } from '../ais/errors.js';

export type JobReply = { result: unknown } | { error: string; isInputError: boolean; stack?: string };

// These reach the whole process group; the worker decides what becomes of its jobs.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
// Exiting the usual way would wait for a running query, and leave an orphan for that long.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

process.on('message', async (job: Parameters<typeof runJob>) => {
  const reply: JobReply = await runJob(...job).then(
    (result) => ({ result }),
    (error: Error) => ({ error: messageOf(error), isInputError: error instanceof InputError, stack: error.stack }),
  );
  process.send?.(reply);
});
