import { InputError, messageOf } from '../../ais/errors.js';
import type { Database } from '../../store/postgres/database.js';
import { beginStep, endStep, findStep, type Step, type StepOutcome } from '../../store/postgres/runs.js';
import { STAGES, type StageName } from '../pipeline.js';
import type { Attempt } from './context.js';
import { requestOf } from './planning.js';
import { refreshPartition } from './refresh.js';

/** Takes one planned step and records how it went. Taking it again does no harm. */
export async function takeStep(attempt: Attempt, id: number): Promise<StepOutcome> {
  const { db } = attempt;
  const step = await beginStep(db, id);
  try {
    const [name, request] = [step.stage as StageName, await requestOf(db, step.runId)];
    const stage = STAGES[name];
    const outcome = await ('perform' in stage
      ? stage.perform(attempt, step, request)
      : refreshPartition(attempt, name, step.key));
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
