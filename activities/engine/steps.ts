import { InputError, messageOf } from '../../ais/errors.js';
import { dropArchive } from '../../store/postgres/archives.js';
import type { Database } from '../../store/postgres/database.js';
import { beginStep, endStep, findStep, type Step, type StepOutcome } from '../../store/postgres/runs.js';
import { refreshAutoencoder } from '../autoencoder/stage.js';
import { downloadArchive } from '../download/stage.js';
import type { ListedFile } from '../raw/listing.js';
import { ingestFile } from '../raw/stage.js';
import { discoverRoutes } from '../routes/stage.js';
import { refreshTravelTime } from '../travel-time/stage.js';
import type { Attempt } from './context.js';
import { requestOf } from './planning.js';
import { refreshPartition } from './refresh.js';
import type { RunRequest, StepKind } from './run-types.js';

/** Takes one planned step and records how it went. Taking it again does no harm. */
export async function takeStep(attempt: Attempt, id: number): Promise<StepOutcome> {
  const { db } = attempt;
  const step = await beginStep(db, id);
  try {
    const outcome = await perform(attempt, step, await requestOf(db, step.runId));
    await endStep(db, id, outcome);
    if (outcome.state === 'missing') await skipReading(db, step);
    return outcome;
  } catch (error) {
    if (error instanceof InputError) {
      await endStep(db, id, { state: 'failed', note: messageOf(error) });
      if (step.stage === 'download') await skipReading(db, step);
    }
    throw error;
  }
}

async function skipReading(db: Database, download: Step): Promise<void> {
  const reading = await findStep(db, { ...download, stage: 'raw' });
  if (reading) await endStep(db, reading.id, { state: 'skipped' });
}

function perform(attempt: Attempt, { stage, key, input }: Step, request: RunRequest): Promise<StepOutcome> {
  const kind = stage as StepKind;
  switch (kind) {
    case 'download':
      return downloadArchive(attempt, input as ListedFile);
    case 'raw':
      return ingestListed(attempt, input as ListedFile, request);
    case 'routes':
      return discoverRoutes(attempt, request);
    case 'autoencoder':
      return refreshAutoencoder(attempt, request, request.seed);
    case 'travel-time':
      return refreshTravelTime(attempt, key, request);
    default:
      return refreshPartition(attempt, kind, key);
  }
}

/** A bad file that is named for a month outside the range is reported, but does not fail the run. */
async function ingestListed(
  attempt: Attempt,
  file: ListedFile,
  { from, to, read = {}, dropArchives }: RunRequest,
): Promise<StepOutcome> {
  try {
    const outcome = await ingestFile(attempt, file, read);
    if (dropArchives) await dropArchive(attempt.db, attempt.lake, file.location);
    return outcome;
  } catch (error) {
    const isElsewhere = file.month !== '' && (file.month < from || file.month > to);
    if (!(error instanceof InputError && isElsewhere)) throw error;
    return {
      state: 'skipped',
      rows: 0,
      note: `Skipped ${file.name}, named for a month outside the range: ${error.message}`,
    };
  }
}
