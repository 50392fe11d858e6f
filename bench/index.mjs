// Usage: npm run bench [-- PART…]. docs/performance.md has the method.

import { api } from './api.mjs';
import { tenDays } from './backfill.mjs';
import { formats } from './formats.mjs';
import { history, smallDays } from './history.mjs';
import { demo, light } from './light.mjs';
import { limits } from './limits.mjs';
import { live } from './live.mjs';
import { parquet } from './parquet.mjs';
import { peers } from './peers.mjs';
import { hardDays, ocean, tenfold } from './shapes.mjs';
import { studies } from './studies.mjs';
import { workers } from './workers.mjs';

const PARTS = {
  peers,
  formats,
  parquet,
  limits,
  'ten-days': tenDays,
  'hard-days': hardDays,
  ocean,
  tenfold,
  workers,
  'small-days': smallDays,
  history,
  studies,
  api,
  live,
  light,
  demo,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!names.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
for (const name of names) await PARTS[name]();
