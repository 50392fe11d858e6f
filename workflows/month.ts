import { ApplicationFailure, continueAsNew } from '@temporalio/workflow';
import type { StageName } from '../activities/pipeline.js';
import { planning, STEPS_A_PAGE, showStage, takeSteps } from './steps.js';

export interface MonthPhase {
  runId: string;
  month: string;
  kinds: StageName[];
  /** Carried over when a month has more steps than one history should hold. */
  resume?: { afterId: number; failures: string[]; failed: number };
}

const FAILURES_NAMED = 5;

/** One month's share of one phase of a run: its stages in order, the steps of each side by side. */
export async function monthPhase({ runId, month, kinds, resume }: MonthPhase): Promise<void> {
  let { afterId, failures, failed } = resume ?? { afterId: 0, failures: [], failed: 0 };
  for (const [index, kind] of kinds.entries()) {
    showStage(kind);
    const steps = await planning.nextSteps({ runId, kind, month }, afterId, STEPS_A_PAGE);
    const more = await takeSteps(kind, steps);
    failures = [...failures, ...more].slice(0, FAILURES_NAMED);
    failed += more.length;
    if (steps.length === STEPS_A_PAGE) {
      afterId = steps[steps.length - 1].id;
      await continueAsNew<typeof monthPhase>({
        runId,
        month,
        kinds: kinds.slice(index),
        resume: { afterId, failures, failed },
      });
    }
    if (failed > 0) {
      const others = failed > failures.length ? `\nand ${failed - failures.length} more` : '';
      throw ApplicationFailure.nonRetryable(`${failures.join('\n')}${others}`, 'MonthFailed');
    }
    afterId = 0;
  }
}
