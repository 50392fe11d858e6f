import { join } from 'node:path';
import { buildJob } from '../../activities/engine/build-jobs.js';
import { runJob } from '../../activities/engine/job.js';
import { convertFile } from '../../activities/raw/convert.js';
import { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { LAKE_VIEWS } from '../../store/lake/views.js';
import { folderWith } from './files.js';

/** Takes a file through the raw and curated jobs, without a catalogue. */
export async function read(content, options = {}, name = 'reports.csv', request = {}) {
  const folder = folderWith();
  const path = join(folderWith({ [name]: content }), name);
  const converted = await runJob(
    convertFile,
    { path, name, options, ingestedAt: '2025-01-01T00:00:00Z', ...request },
    folder,
  );
  if (converted.notAis) return converted;

  const rawRows = converted.parts.reduce((sum, { rows }) => sum + rows, 0);
  const raw = converted.parts.map((part) => part.path);
  const task = { stage: 'curated', key: 'any', options: { rawRows }, paths: { raw }, shares: { counts: [] } };
  const [{ counts, files }] = await runJob(buildJob, [task], folder);
  return Duck.use(async (duck) => ({
    ...converted,
    ...counts,
    positions: await duck.rows(LAKE_VIEWS.positions.select(scan('curated', files.curated))),
    raw: await duck.rows(`SELECT COLUMNS(*)::VARCHAR FROM (FROM ${scan('raw', raw)} ORDER BY source_file, line)`),
    rejects: await duck.rows(`SELECT line, reason, text FROM ${scan('rejects', [join(folder, 'rejects.parquet')])}`),
  }));
}

export const withoutOrigin = (positions) => positions.map(({ source_file, ingested_at, ...values }) => values);
