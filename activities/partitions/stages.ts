import { curated } from '../curated/stage.js';
import { vessels } from '../curated/vessels.js';
import { events } from '../events/day.js';
import { passages } from '../features/passages.js';
import { sample } from '../features/sample.js';
import type { Workbench } from '../job.js';
import { marts } from '../marts/day.js';
import { monthMarts } from '../marts/month.js';
import { anomalies } from '../scoring/anomalies.js';
import { drift } from '../scoring/drift.js';
import { scores } from '../scoring/scores.js';
import { pieces } from '../trajectories/pieces.js';
import { monthEnds, trajectories } from '../trajectories/stitching.js';
import type { Built, Stage, Task } from './stage.js';

export type StageName =
  | 'curated'
  | 'vessels'
  | 'pieces'
  | 'trajectories'
  | 'month-ends'
  | 'marts'
  | 'month-marts'
  | 'sample'
  | 'passages'
  | 'scores'
  | 'events'
  | 'anomalies'
  | 'drift';

const STAGES: Record<StageName, Stage<unknown, unknown, unknown>> = {
  curated,
  vessels,
  pieces,
  trajectories,
  'month-ends': monthEnds,
  marts,
  'month-marts': monthMarts,
  sample,
  passages,
  scores,
  events,
  anomalies,
  drift,
};

export const stageNamed = (name: StageName): Stage<unknown, unknown, unknown> => STAGES[name];

export function buildPartition(
  { stage, task }: { stage: StageName; task: Task<unknown, unknown> },
  bench: Workbench,
): Promise<Built<unknown>> {
  return stageNamed(stage).build(task, bench);
}
