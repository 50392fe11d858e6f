import { InputError, messageOf } from '../../ais/errors.js';
import { beginStep, endStep, type Step, type StepOutcome } from '../../store/postgres/runs.js';
import type { Attempt } from '../context.js';
import { discoverRoutes } from '../features/routes.js';
import { refreshPartition } from '../partitions/refresh.js';
import { ingestFile } from '../raw/ingest.js';
import type { ListedFile } from '../raw/listing.js';
import { refreshAutoencoder } from '../training/autoencoder.js';
import { refreshTravelTime } from '../training/travel-time.js';
import { requestOf } from './planning.js';
import type { RunRequest, StepKind } from './types.js';

/** Takes one planned step and records how it went. Taking it again does no harm. */
export async function takeStep(attempt: Attempt, id: number): Promise<StepOutcome> {
  const { db } = attempt;
  const step = await beginStep(db, id);
  try {
    const outcome = await perform(attempt, step, await requestOf(db, step.runId));
    await endStep(db, id, outcome);
    return outcome;
  } catch (error) {
    if (error instanceof InputError) await endStep(db, id, { state: 'failed', note: messageOf(error) });
    throw error;
  }
}

function perform(attempt: Attempt, { stage, key, input }: Step, request: RunRequest): Promise<StepOutcome> {
  const kind = stage as StepKind;
  switch (kind) {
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
  { from, to, read = {} }: RunRequest,
): Promise<StepOutcome> {
  try {
    return await ingestFile(attempt, file, read);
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
