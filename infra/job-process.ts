/** The entry point of the processes that jobs run in. */
import workerpool from 'workerpool';
import { runJob } from '../activities/jobs.js';

// Ctrl-C reaches the whole process group; the worker decides what becomes of its jobs.
process.on('SIGINT', () => {});
// Exiting the usual way would wait for a running query, and leave an orphan for that long.
process.prependListener('disconnect', () => process.kill(process.pid, 'SIGKILL'));

workerpool.worker({ runJob });
