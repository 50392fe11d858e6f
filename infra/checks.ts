/** What `doctor` looks at. A check returns what it found, or throws what is wrong and the way out. */

import { randomBytes } from 'node:crypto';
import { statfsSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { sql } from 'drizzle-orm';
import { examineLake } from '../store/damage.js';
import { putText } from '../store/lake/lake.js';
import { lakeFilesNamed } from '../store/postgres/lake-files.js';
import { causeText, InputError } from '../util/errors.js';
import { type Counts, sumOf, totalOf } from '../util/statistics.js';
import { queueFor, ROLES } from '../workflows/contract.js';
import type { Stack } from './stack.js';

export interface Finding {
  check: string;
  ok: boolean;
  detail: string;
}

type Choices = Parameters<typeof examineLake>[1];

const GB = 1e9;
/** A day of a national archive, unpacked and sorted. */
const MIN_FREE_BYTES = 2 * GB;
/** Beside DuckDB's share, for each job; and for the worker and the embedded servers. */
const JOB_OVERHEAD_MB = 300;
const BASE_MB = 700;
const ACTIVITY_QUEUE = 2;
const ANSWER_MS = 10_000;

const CHECKS: Record<string, (stack: Stack, choices: Choices) => Promise<string>> = {
  async machine({ config: { jobs, jobMemoryMb } }) {
    const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
    const needed = (jobs * (jobMemoryMb + JOB_OVERHEAD_MB) + BASE_MB) * 2 ** 20;
    const found = `Node ${process.versions.node}, ${availableParallelism()} cores, ${(memory / GB).toFixed(1)} GB; ${jobs} jobs need about ${(needed / GB).toFixed(1)} GB`;
    if (needed > memory) throw new InputError(`${found}. Lower WAKELINE_JOBS or WAKELINE_JOB_MEMORY_MB.`);
    return found;
  },

  async disk({ home }) {
    const { bavail, bsize } = statfsSync(home.folder);
    const found = `${((bavail * bsize) / GB).toFixed(1)} GB free in ${home.folder}`;
    if (bavail * bsize < MIN_FREE_BYTES) throw new InputError(`${found}. Free some, or move WAKELINE_HOME.`);
    return found;
  },

  async postgres(stack) {
    const { rows } = await (await stack.database()).db.execute<{ server_version: string }>(sql`SHOW server_version`);
    return `${rows[0].server_version}, ${stack.config.databaseUrl ? 'from DATABASE_URL' : 'embedded'}`;
  },

  async lake(stack, choices) {
    const { db, lake } = await stack.store();
    const probe = `doctor-${randomBytes(4).toString('hex')}.txt`;
    await putText(lake, probe, probe, stack.home.scratchFolder);
    await lake.remove(probe);
    const { listed, damaged } = await examineLake({ db, lake }, choices);
    if (damaged.length > 0)
      throw new InputError(
        `${damaged.length} of ${listed.length} files are damaged: ${damaged[0].finding}. "wakeline repair" names and rebuilds them.`,
      );
    const bytes = sumOf([...(await lakeFilesNamed(db, listed)).values()].map((file) => file.bytes));
    return `${listed.length} files, ${(bytes / GB).toFixed(2)} GB, in ${lake.locationOf('')}`;
  },

  async temporal(stack) {
    const { client, address, namespace } = await stack.temporal();
    const { serverVersion } = await client.withDeadline(Date.now() + ANSWER_MS, () =>
      client.workflowService.getSystemInfo({}),
    );
    const origin = stack.config.temporal.address ? '' : '; embedded';
    return `${serverVersion} at ${address}, namespace ${namespace}${origin}`;
  },

  async workers(stack) {
    const { client, namespace, taskQueue } = await stack.temporal();
    const counts: Counts = {};
    for (const role of ROLES) {
      const queue = { namespace, taskQueue: { name: queueFor(taskQueue, role) }, taskQueueType: ACTIVITY_QUEUE };
      counts[role] = (
        await client.withDeadline(Date.now() + ANSWER_MS, () => client.workflowService.describeTaskQueue(queue))
      ).pollers.length;
    }
    if (totalOf(counts) === 0) return 'none now; a command that needs one starts its own';
    const unserved = ROLES.filter((role) => counts[role] === 0);
    if (unserved.length > 0)
      throw new InputError(`No worker takes ${unserved.join(', ')}. Run "wakeline worker --queues ${unserved}".`);
    return `seen in the last minutes: ${ROLES.map((role) => `${counts[role]} ${role}`).join(', ')}`;
  },
};

export async function examine(stack: Stack, choices?: Choices): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [check, look] of Object.entries(CHECKS)) {
    const finding = await look(stack, choices).then(
      (detail) => ({ check, ok: true, detail }),
      (error: unknown) => ({ check, ok: false, detail: causeText(error) }),
    );
    const same = findings.find(({ ok, detail }) => !ok && detail === finding.detail);
    findings.push(same ? { ...finding, detail: `not checked, because of ${same.check}` } : finding);
  }
  return findings;
}
