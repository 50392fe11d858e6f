import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { buildJob } from '../../activities/engine/build-jobs.js';
import { JobPool } from '../../infra/job-pool.js';
import { folderWith } from '../support/files.js';

const jobProcesses = () =>
  execFileSync('ps', ['-A', '-o', 'ppid=,args='], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => Number.parseInt(line, 10) === process.pid && line.includes('job-process.js'));

test("an idle process that holds more than a job's memory is ended, and the next job gets another", async () => {
  const pool = new JobPool({ jobs: 1, jobMemoryMb: 1 });
  onTestFinished(() => pool.close());
  const task = { stage: 'month-atlas', key: '2024-01', paths: {}, shares: { counts: [], paths: {} } };
  const runJob = () => pool.compute(buildJob, [task], folderWith(), new AbortController().signal);
  await runJob();
  expect(jobProcesses()).toHaveLength(1);
  await expect.poll(jobProcesses, { timeout: 20_000 }).toEqual([]);
  expect(await runJob()).toMatchObject([{ counts: { rows: 0 } }]);
});
