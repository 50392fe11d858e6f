/** How a training step hands in a model. It is the same for every kind. */

import { type Comparison, objectionTo } from '../../models/succession.js';
import type { Database } from '../../store/postgres/database.js';
import { findModel, type ModelRecord, type NewModel, nominateModel, saveModel } from '../../store/postgres/models.js';
import type { StepOutcome } from '../../store/postgres/runs.js';

/** The same data give the same version. If that is stored already, this nominates it again, and returns it. */
export async function reuseVersion(db: Database, version: string, runId: string): Promise<ModelRecord | undefined> {
  const stored = await findModel(db, version);
  if (stored) await nominateModel(db, version, runId);
  return stored;
}

export const UNCHANGED: StepOutcome = { state: 'unchanged', rows: 1 };

export interface Contest {
  /** The version that it was compared with. */
  active?: ModelRecord;
  comparisons: Comparison[];
  /** The metric that says how much data a version learnt from. */
  dataMetric: string;
}

/** Stores a new version. Unless it lost to the active one, it takes that one's place when the run has succeeded. */
export async function offerVersion(
  db: Database,
  runId: string,
  model: NewModel,
  { active, comparisons, dataMetric }: Contest,
): Promise<StepOutcome> {
  const contestant = ({
    version,
    metrics,
  }: Pick<NewModel, 'version' | 'metrics'>): { version: string; data: number } => ({
    version,
    data: Number(metrics[dataMetric]),
  });
  const objection = active && objectionTo(contestant(model), contestant(active), comparisons);
  await saveModel(db, model, { isCandidate: !objection });
  await nominateModel(db, model.version, runId);
  return { state: 'built', rows: 1, note: objection };
}
