// Reads one file as a backfill's job does, and prints the outcome and its peak memory. For limits.mjs.

import { runJob } from '../dist/activities/engine/job.js';
import { convertFile } from '../dist/activities/raw/convert.js';
import { loadConfig } from '../dist/infra/config.js';

const [path, folder] = process.argv.slice(2);
const request = { path, name: 'file', options: {}, ingestedAt: new Date().toISOString() };
const outcome = await runJob(convertFile, request, folder, loadConfig().jobMemoryMb).then(
  ({ rows, notAis }) => notAis ?? `${rows} rows`,
  ({ message }) => message,
);
console.log(JSON.stringify({ outcome, megabytes: Math.round(process.resourceUsage().maxRSS / 1000) }));
