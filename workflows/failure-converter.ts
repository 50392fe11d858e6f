import { DefaultFailureConverter } from '@temporalio/common';

/** Messages and stacks name files. This puts them into a payload, which is then sealed. */
export const failureConverter = new DefaultFailureConverter({ encodeCommonAttributes: true });
