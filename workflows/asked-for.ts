/**
 * On the embedded Temporal, an argument that this home did not seal arrives as undefined, and the work is refused.
 * Its form is checked too, because the refusal is itself sealed, and could be sent back as an argument.
 */

import { ApplicationFailure } from '@temporalio/common';
import { type WorkflowInterceptors, workflowInfo } from '@temporalio/workflow';
import { NOT_ASKED_FOR } from './contract.js';

type Check = (argument: unknown) => boolean;

const hasField = (argument: unknown, name: string): boolean =>
  typeof argument === 'object' && argument !== null && name in argument;

const isRunRequest: Check = (argument) => hasField(argument, 'seed');
const isBatchId: Check = (argument) => typeof argument === 'number';

/** The workflows that take something other than a run's request. */
const CHECKS: Record<string, Check> = {
  foldFeed: isBatchId,
  storeFeed: isBatchId,
  sendAlert: (argument) => typeof argument === 'string' && argument !== '',
  monthPhase: (argument) => hasField(argument, 'stages'),
  scheduled: (argument) => hasField(argument, 'train') && !isRunRequest(argument),
};

export const interceptors = (): WorkflowInterceptors => ({
  inbound: [
    {
      async execute(input, next) {
        const check = CHECKS[workflowInfo().workflowType] ?? isRunRequest;
        if (!check(input.args[0])) throw ApplicationFailure.nonRetryable(NOT_ASKED_FOR, 'NotAskedFor');
        return next(input);
      },
    },
  ],
});
