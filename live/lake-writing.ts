/** When a feed is written to the lake. */

import { WorkflowFailedError } from '@temporalio/client';
import type { Priority } from '@temporalio/common';
import type { Database } from '../store/postgres/database.js';
import { feedBacklog } from '../store/postgres/feed.js';
import { loadSettings } from '../store/postgres/settings.js';
import { pause } from './back-off.js';
import type { WorkflowStarter } from './host.js';

/** A feed that pauses this long is written to the lake without waiting for more. */
const QUIET_SECONDS = 2;
/** What is made from a day's positions is redone whole, so a large day gets a rest of this many times what that took. */
const REST_RATIO = 2;
const FAILED_WRITE_MS = 60_000;
/** Ahead of a fold's shares. A Temporal server that knows no priorities ignores it. */
const FIRST_IN_QUEUE: Priority = { priorityKey: 1 };

export class LakeWriting {
  private foldBegan = 0;
  private restUntil = 0;

  constructor(
    private readonly db: Database,
    private readonly temporal: WorkflowStarter,
    private readonly stop: AbortSignal,
  ) {}

  /** Takes the reports through every stage. */
  async foldIfDue(): Promise<void> {
    const backlog = await feedBacklog(this.db);
    if (!backlog) return;
    const isQuiet = backlog.quiet >= QUIET_SECONDS && backlog.judgedThrough >= backlog.last;
    if (!isQuiet && (backlog.waited < (await loadSettings(this.db)).live.foldSeconds || Date.now() < this.restUntil))
      return;

    this.foldBegan = Date.now();
    this.restUntil = Number.POSITIVE_INFINITY;
    await this.execute('foldFeed', 'feed', backlog.judgedThrough).finally(() => {
      this.restUntil = 0;
    });
    this.restUntil = Date.now() + REST_RATIO * (Date.now() - this.foldBegan);
  }

  /** Keeps the positions current while a fold holds them up. That costs only what was added. */
  async storeIfDue(): Promise<void> {
    const backlog = Date.now() < this.restUntil ? await feedBacklog(this.db, ['new']) : undefined;
    if (!backlog || backlog.judgedThrough < backlog.first) return;
    // A fold stores what there was when it began.
    const waited = Math.min(backlog.waited, (Date.now() - this.foldBegan) / 1000);
    if (waited >= (await loadSettings(this.db)).live.foldSeconds / 2)
      await this.execute('storeFeed', 'feed-store', backlog.judgedThrough, FIRST_IN_QUEUE);
  }

  private async execute(workflow: string, name: string, through: number, priority?: Priority): Promise<void> {
    const { client, taskQueue } = this.temporal;
    const options = {
      workflowId: `${name}-${taskQueue}`,
      workflowIdConflictPolicy: 'USE_EXISTING',
      taskQueue,
      priority,
    } as const;
    await client
      .withAbortSignal(this.stop, () => client.workflow.execute(workflow, { ...options, args: [through] }))
      .catch(async (error: unknown) => {
        if (error instanceof WorkflowFailedError) await pause(FAILED_WRITE_MS, this.stop);
        throw error;
      });
  }
}
