/** Wakeline's schedules on Temporal. Their ids start with the task queue, so installations can share a server. */

import { ScheduleAlreadyRunning, type ScheduleHandle, ScheduleNotFoundError } from '@temporalio/client';
import type { ScheduleSpec } from '../activities/run/types.js';
import { isoTime, parseInterval } from '../ais/calendar.js';
import { slug } from '../ais/ports/port.js';
import { causeText, InputError, NotFoundError } from '../util/errors.js';
import type { Temporal } from './temporal-client.js';

export interface ScheduleStatus extends ScheduleSpec {
  name: string;
  /** An interval or a cron line, as it was given. */
  when: string;
  paused: boolean;
  lastRun: string | null;
  nextRun: string | null;
}

export class Schedules {
  constructor(private readonly temporal: Temporal) {}

  /** It runs once at once. While a run lasts, the next is left out. */
  async add(name: string, when: string, spec: ScheduleSpec, paused = false): Promise<void> {
    const { client, taskQueue } = this.temporal;
    const seconds = when.startsWith('every ') && parseInterval(when.slice('every '.length));
    await client.schedule
      .create({
        scheduleId: this.idOf(name),
        spec: seconds ? { intervals: [{ every: seconds * 1000 }] } : { cronExpressions: [when] },
        action: {
          type: 'startWorkflow',
          workflowType: 'scheduled',
          workflowId: this.workflowIdOf(name),
          taskQueue,
          args: [spec],
        },
        policies: { overlap: 'SKIP' },
        memo: { when },
        state: { paused, triggerImmediately: !paused },
      })
      .catch((error: Error) => {
        if (error instanceof ScheduleAlreadyRunning)
          throw new InputError(`A schedule "${name}" exists. Remove it first, or choose another name.`);
        throw new InputError(`Temporal refused the schedule: ${causeText(error)}`);
      });
  }

  /** Temporal's list shows a new schedule only after a moment. */
  async list(): Promise<ScheduleStatus[]> {
    const found: ScheduleStatus[] = [];
    for await (const { scheduleId } of this.temporal.client.schedule.list()) {
      if (!scheduleId.startsWith(this.idOf(''))) continue;
      const name = scheduleId.slice(this.idOf('').length);
      const schedule = await this.with(name, (handle) => handle.describe()).catch((error: unknown) =>
        error instanceof NotFoundError ? undefined : Promise.reject(error),
      );
      if (!schedule) continue;
      const {
        action,
        state: { paused },
        info,
        memo,
      } = schedule;
      const spec = action.args?.[0] as ScheduleSpec | undefined;
      // Somebody else made or changed it. Were it listed, a backup would hold it, and a restore would seal it.
      if (!spec || action.workflowId !== this.workflowIdOf(name)) continue;
      const last = info.recentActions.at(-1)?.takenAt;
      const next = paused ? undefined : info.nextActionTimes[0];
      found.push({
        name,
        ...spec,
        when: String(memo?.when),
        paused,
        lastRun: last ? isoTime(last) : null,
        nextRun: next ? isoTime(next) : null,
      });
    }
    return found.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async with<T>(name: string, act: (handle: ScheduleHandle) => Promise<T>): Promise<T> {
    return act(this.temporal.client.schedule.getHandle(this.idOf(name))).catch((error: unknown) => {
      throw error instanceof ScheduleNotFoundError
        ? new NotFoundError(`There is no schedule "${name}". "wakeline schedule" lists them.`)
        : error;
    });
  }

  private workflowIdOf(name: string): string {
    return `${slug(name)}-${this.temporal.taskQueue.slice(-8)}`;
  }

  private idOf(name: string): string {
    return `${this.temporal.taskQueue}.${name}`;
  }
}
