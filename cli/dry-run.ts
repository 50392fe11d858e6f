import { statfsSync } from 'node:fs';
import { planDryRun } from '../activities/download/dry-run.js';
import type { Stack } from '../infra/stack.js';
import type { RunRequest } from '../workflows/contract.js';
import { print, printJson, printList, sized } from './output.js';

export async function printDryRun(
  stack: Stack,
  signal: AbortSignal,
  request: RunRequest & { source: string },
  json?: boolean,
): Promise<void> {
  const { db } = await stack.store();
  const plan = await planDryRun({ db, addresses: stack.config.addresses, signal }, request);
  const { bavail, bsize } = statfsSync(stack.home.folder);
  if (json) return printJson({ ...plan, freeBytes: bavail * bsize });
  printList(
    plan.files,
    false,
    {
      file: ({ name }) => name,
      action: ({ action }) => action,
      size: ({ bytes }) => (bytes === null ? '' : sized(bytes)),
    },
    'The source has no files for this range.',
  );
  print(
    `\nTo download: ${sized(plan.downloadBytes)}. Disk needed: about ${sized(plan.diskBytes)}${request.read?.selection ? ' at most' : ''}; free in the home: ${sized(bavail * bsize)}.`,
  );
}
