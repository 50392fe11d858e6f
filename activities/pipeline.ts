import { anomalies } from './anomalies/stage.js';
import { curated } from './curated/stage.js';
import { drift } from './drift/stage.js';
import type { Workbench } from './engine/job.js';
import type { Built, Stage, Task } from './engine/stage.js';
import { events } from './events/stage.js';
import { marts } from './marts/stage.js';
import { monthMarts } from './month-marts/stage.js';
import { passages } from './passages/stage.js';
import { pieces } from './pieces/stage.js';
import { sample } from './sample/stage.js';
import { scores } from './scores/stage.js';
import { monthEnds, trajectories } from './trajectories/stage.js';
import { vessels } from './vessels/stage.js';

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
