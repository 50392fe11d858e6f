import { ApplicationFailure, continueAsNew } from '@temporalio/workflow';
import type { StageName } from '../activities/pipeline.js';
import { runPage } from './steps.js';

export interface MonthPhase {
  runId: string;
  month: string;
  stages: StageName[];
  /** Carried over when a month has more steps than one history should hold. */
  resume?: { afterId: number; failures: string[]; failed: number };
}

const FAILURES_NAMED = 5;

/** One month's part of one phase of a run: its stages in order, and the steps of each side by side. */
export async function monthPhase({ runId, month, stages, resume }: MonthPhase): Promise<void> {
  for (const [index, stage] of stages.entries()) {
    const before = index === 0 && resume ? resume : { afterId: 0, failures: [], failed: 0 };
    const page = await runPage({ runId, stage, month }, before.afterId);
    const failures = [...before.failures, ...page.failures].slice(0, FAILURES_NAMED);
    const failed = before.failed + page.failures.length;
    if (page.nextAfterId) {
      const resumeAt = { afterId: page.nextAfterId, failures, failed };
      await continueAsNew<typeof monthPhase>({ runId, month, stages: stages.slice(index), resume: resumeAt });
    }
    if (failed > 0) {
      const others = failed > failures.length ? `\nand ${failed - failures.length} more` : '';
      throw ApplicationFailure.nonRetryable(`${failures.join('\n')}${others}`, 'MonthFailed');
    }
  }
}
