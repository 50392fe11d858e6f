import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { buildJob } from '../../activities/engine/build-jobs.js';
import { JobPool } from '../../infra/job-pool.js';
import { folderWith } from '../support/files.js';

const jobProcesses = () =>
  execFileSync('ps', ['-A', '-o', 'ppid=,args='], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => Number.parseInt(line, 10) === process.pid && line.includes('job-process.js'));

const TASK = { stage: 'month-atlas', key: '2024-01', paths: {}, shares: { counts: [], paths: {} } };
const runJob = (pool) => pool.compute(buildJob, [TASK], folderWith(), new AbortController().signal);

test("an idle process that holds more than a job's memory is ended, and the next job gets another", async () => {
  const pool = new JobPool({ jobs: 1, jobMemoryMb: 1 });
  onTestFinished(() => pool.close());
  await runJob(pool);
  expect(jobProcesses()).toHaveLength(1);
  await expect.poll(jobProcesses, { timeout: 20_000 }).toEqual([]);
  expect(await runJob(pool)).toMatchObject([{ counts: { rows: 0 } }]);
});

test('a full process that was idle before the pool ran low on memory is ended too', async () => {
  const config = { jobs: 2, jobMemoryMb: 1024 };
  const pool = new JobPool(config);
  onTestFinished(() => pool.close());
  await Promise.all([runJob(pool), runJob(pool)]);
  config.jobMemoryMb = 1;
  await runJob(pool);
  await expect.poll(jobProcesses, { timeout: 20_000 }).toEqual([]);
});
