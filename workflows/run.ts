import {
  ApplicationFailure,
  CancellationScope,
  executeChild,
  isCancellation,
  workflowInfo,
} from '@temporalio/workflow';
import type { Phase, StageName } from '../activities/pipeline.js';
import type { Failure } from '../activities/run/types.js';
import { describeFailure, MONTH, type RunRequest, type RunSummary } from './contract.js';
import { monthPhase } from './month.js';
import { causeOf, forEachBounded, localPlanning, planning, runPage, showStage } from './steps.js';

const MONTHS_AT_ONCE = 4;

/** The phases of a run. What fails is noted, and the rest goes on. */
export class Run {
  readonly failures: Failure[] = [];
  /** Months that failed a stage are left out of later ones. */
  private readonly halted = new Set<string>();
  private readonly runId = workflowInfo().runId;

  constructor(private readonly phases: Record<Phase, StageName[]>) {}

  /** A month with an unreadable file fails, but its other files still go through every stage. */
  async readSource(): Promise<void> {
    showStage('raw');
    await this.startChildren('read', ['raw'], await planning.planFiles(this.runId));
    this.halted.clear();
    await this.requireData();
  }

  requireData(): Promise<void> {
    return localPlanning.requireData(this.runId);
  }

  stagesOf(phase: Phase): StageName[] {
    return this.phases[phase];
  }

  async eachMonth(phase: string, stages = this.stagesOf(phase as Phase)): Promise<void> {
    if (stages.length === 0) return;
    showStage(phase);
    const months = await localPlanning.planMonths(this.runId, stages);
    await this.startChildren(
      phase,
      stages,
      months.filter((month) => !this.halted.has(month)),
    );
  }

  /** Stages that belong to no month. */
  async once(...stages: StageName[]): Promise<void> {
    for (const stage of stages) {
      let afterId: number | undefined = 0;
      while (afterId !== undefined) {
        const page = await runPage({ runId: this.runId, stage, month: '' }, afterId);
        for (const message of page.failures) this.failures.push({ month: '', message });
        afterId = page.nextAfterId;
      }
    }
  }

  adoptFleetModels(): Promise<void> {
    return localPlanning.adoptFleetModels(this.runId);
  }

  adoptActiveModel(): Promise<void> {
    return localPlanning.adoptActiveModel(this.runId, this.failures.length > 0);
  }

  private startChildren(phase: string, stages: StageName[], months: string[]): Promise<void> {
    return forEachBounded(months, MONTHS_AT_ONCE, async (month) => {
      const label = month || 'other-files';
      try {
        await executeChild(monthPhase, {
          workflowId: `${label}-${phase}-of-${workflowInfo().workflowId}`,
          args: [{ runId: this.runId, month, stages }],
          staticSummary: `${label} ${phase}`,
          typedSearchAttributes: [{ key: MONTH, value: label }],
        });
      } catch (error) {
        this.failures.push({ month, message: causeOf(error) });
        this.halted.add(month);
      }
    });
  }
}

/** Unlike `Promise.all`, it waits for every branch before it fails, so that none outlives the run. */
export async function sideBySide(...branches: Promise<void>[]): Promise<void> {
  for (const branch of await Promise.allSettled(branches)) if (branch.status === 'rejected') throw branch.reason;
}

/** Records the run from start to end, however it ends, and fails it if any part failed. */
export async function withRun(request: RunRequest, phases: (run: Run) => Promise<void>): Promise<RunSummary> {
  const { runId, workflowId } = workflowInfo();
  const stages = await CancellationScope.nonCancellable(() => planning.openRun(runId, workflowId, request));
  const run = new Run(stages);
  const close = (state: RunSummary['state']): Promise<RunSummary> =>
    CancellationScope.nonCancellable(() => planning.closeRun(runId, state, run.failures));
  try {
    await phases(run);
  } catch (error) {
    if (isCancellation(error)) await close('cancelled');
    run.failures.push({ month: '', message: causeOf(error) });
  }
  if (run.failures.length === 0) {
    showStage('done');
    return close('completed');
  }
  showStage('failed');
  await close('failed');
  const lines = run.failures.map(describeFailure);
  throw ApplicationFailure.nonRetryable(lines.join('\n').slice(0, 8000), 'RunFailed');
}
