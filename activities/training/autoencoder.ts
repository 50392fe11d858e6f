import { describeRange, type MonthRange } from '../../ais/calendar.js';
import { FEATURES } from '../../ais/windows.js';
import { MIN_TRAINING_WINDOWS, type TrainedAutoencoder, trainAutoencoder } from '../../models/autoencoder.js';
import { type Backend, loadTensorFlow } from '../../models/tensorflow.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { columnOf, readColumns } from '../../store/lake/columns.js';
import { scan } from '../../store/lake/sql.js';
import { Catalogue } from '../../store/postgres/catalogue.js';
import { findModel, saveModel } from '../../store/postgres/models.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import type { Attempt } from '../context.js';
import { drawOrder } from '../features/windows.js';
import { inScratchFolder, type Workbench } from '../job.js';

/** Raise it when the same windows would now give another model. */
const METHOD_VERSION = 1;
const MAX_WINDOWS = 100_000;

export async function refreshAutoencoder(attempt: Attempt, range: MonthRange, seed: number): Promise<StepOutcome> {
  const { db, lake } = attempt;
  const months = (await new Catalogue(db).list('windows')).filter(({ key }) => key >= range.from && key <= range.to);
  const rows = months.reduce((sum, { counts }) => sum + counts.rows, 0);
  if (rows < MIN_TRAINING_WINDOWS) {
    const note = `Too little data to train the autoencoder: ${rows} windows in ${describeRange(range)}, and it needs ${MIN_TRAINING_WINDOWS}.`;
    return { state: 'skipped', rows: 0, note };
  }
  const dataFingerprint = fingerprintOf(months.map(({ fingerprint }) => fingerprint));
  const version = `autoencoder-${fingerprintOf(dataFingerprint, seed, METHOD_VERSION).slice(0, 10)}`;
  if (await findModel(db, version)) return { state: 'unchanged', rows: 1 };

  const paths = await Promise.all(
    months.flatMap(({ files }) => files.windows ?? []).map((name) => lake.localPath(name)),
  );
  const trained = await inScratchFolder(attempt, (folder) =>
    attempt.compute('fitAutoencoder', { paths, seed, backend: attempt.tensorflowBackend }, folder, attempt.signal),
  );
  const origin = { trainedFrom: range.from, trainedTo: range.to, dataFingerprint, seed };
  await saveModel(db, { version, kind: 'autoencoder', route: '', ...origin, ...trained });
  return { state: 'built', rows: 1 };
}

export async function fitAutoencoder(
  { paths, seed, backend }: { paths: string[]; seed: number; backend?: Backend },
  { duck }: Workbench,
): Promise<TrainedAutoencoder & { backend: Backend }> {
  const sample = `FROM ${scan('windows', paths)} ORDER BY ${drawOrder(seed)} LIMIT ${MAX_WINDOWS}`;
  const windows: Float64Array[] = [];
  for await (const batch of readColumns(duck, `SELECT ${FEATURES} FROM (${sample}) ORDER BY end_time, vessel_key`)) {
    const columns = FEATURES.map((name) => columnOf(batch, name));
    for (let row = 0; row < batch.numRows; row++) windows.push(Float64Array.from(columns, (column) => column[row]));
  }
  const tensorflow = await loadTensorFlow(backend);
  return { ...(await trainAutoencoder(tensorflow, windows, seed)), backend: tensorflow.backend };
}
