import type { ChildProcess } from 'node:child_process';
import type { Compute } from '../activities/engine/context.js';
import { CorruptFileError, InputError } from '../util/errors.js';
import { IdleTimer } from '../util/idle-timer.js';
import { forkChild, killChild } from './child-processes.js';
import type { Config } from './config.js';
import type { JobReply } from './job-process.js';

/** Getting a page from the system costs more than a job's work on it, so one job's freed columns are kept for the next. */
const KEEP_FREED_MEMORY = `glibc.malloc.mmap_threshold=${2 ** 25}:glibc.malloc.trim_threshold=${2 ** 28}`;
const RETURN_FREED_MEMORY = `glibc.malloc.mmap_threshold=${2 ** 20}:glibc.malloc.trim_threshold=${2 ** 24}`;
/** Live detection, the API and heartbeats must not wait for the bulk work. */
const NICENESS = 10;
/** Longer than the pause between two jobs of a busy run. */
const FULL_AND_IDLE_MS = 1500;

/** What a process was started as, and what its last job left it with. */
interface State {
  isLowMemory: boolean;
  cacheGroup?: string;
  bytes: number;
  /** Set while it is idle and about to be ended. */
  ending?: NodeJS.Timeout;
}

/**
 * A fixed number of processes for jobs. They end when the pool is idle. One that has ended or crashed is replaced when it is next needed.
 *
 * Once a job has left its process with more than a job's memory, the pool goes into low-memory mode, which costs about a sixth of the time:
 * its processes return what they free, and one that is full of one stage's caches is ended when that stage has no more work for it.
 */
export class JobPool {
  private readonly children = new Map<ChildProcess, State>();
  private readonly idle: ChildProcess[];
  private readonly waiting: ((child: ChildProcess) => void)[] = [];
  private isLowMemory = false;
  private readonly idleTimer = new IdleTimer(() => {
    this.isLowMemory = false;
    void this.close();
  });

  constructor(private readonly config: Pick<Config, 'jobs' | 'jobMemoryMb'>) {
    this.idle = Array.from({ length: config.jobs }, () => this.spawn());
  }

  readonly compute: Compute = (...job) => this.idleTimer.during(() => this.run(...job));

  private readonly run: Compute = async ({ name }, input, folder, signal, cacheGroup = name) => {
    let child = this.idle.pop() ?? (await new Promise<ChildProcess>((resolve) => this.waiting.push(resolve)));
    this.cancelEnding(child);
    const kill = (): boolean => child.kill('SIGKILL');
    try {
      signal.throwIfAborted();
      if (!this.isFit(child, cacheGroup)) {
        kill();
        child = this.spawn();
      }
      signal.addEventListener('abort', kill);
      const reply = await this.ask(child, [name, input, folder, this.config.jobMemoryMb]);
      Object.assign(this.children.get(child) ?? {}, { cacheGroup, bytes: reply.bytes });
      this.isLowMemory ||= reply.bytes > this.config.jobMemoryMb * 2 ** 20;
      if ('result' in reply) return reply.result as never;
      const Fault = [InputError, CorruptFileError].find(({ name }) => name === reply.name);
      throw Fault ? new Fault(reply.error) : Object.assign(new Error(reply.error), { stack: reply.stack });
    } finally {
      signal.removeEventListener('abort', kill);
      const next = this.waiting.shift();
      if (next) next(child);
      else this.idle.push(child);
      this.endFullAndIdle();
    }
  };

  async close(): Promise<void> {
    await Promise.all([...this.children.keys()].map(killChild));
  }

  /** Of all that are idle, since one may have become so before the pool went into low-memory mode. */
  private endFullAndIdle(): void {
    for (const child of this.idle) {
      const state = this.children.get(child);
      if (!state || !this.isTooFull(state)) continue;
      state.ending ??= setTimeout(() => child.kill('SIGKILL'), FULL_AND_IDLE_MS).unref();
    }
  }

  private cancelEnding(child: ChildProcess): void {
    const state = this.children.get(child);
    if (!state) return;
    clearTimeout(state.ending);
    state.ending = undefined;
  }

  private isTooFull({ bytes }: State): boolean {
    return this.isLowMemory && bytes >= (this.config.jobMemoryMb * 2 ** 20) / 2;
  }

  private isFit(child: ChildProcess, cacheGroup: string): boolean {
    const state = this.children.get(child);
    if (!state || child.killed || state.isLowMemory !== this.isLowMemory) return false;
    return state.cacheGroup === cacheGroup || !this.isTooFull(state);
  }

  private ask(child: ChildProcess, job: unknown[]): Promise<JobReply> {
    return new Promise((resolve, reject) => {
      const died = (code: number | null, signal: string | null): void =>
        reject(new Error(`The job's process ended (${signal ?? code}). If memory ran out, lower WAKELINE_JOBS.`));
      child.once('exit', died).once('message', (reply: JobReply) => {
        child.off('exit', died);
        resolve(reply);
      });
      child.send(job);
    });
  }

  private spawn(): ChildProcess {
    const child = forkChild('job-process.js', {
      niceness: NICENESS,
      // Stages make many short-lived objects, and few survive a larger nursery.
      nodeFlags: ['--max-semi-space-size=32', '--expose-gc'],
      env: {
        GLIBC_TUNABLES: this.isLowMemory ? RETURN_FREED_MEMORY : KEEP_FREED_MEMORY,
        ...process.env,
        TF_CPP_MIN_LOG_LEVEL: '2',
      },
    });
    this.children.set(child, { isLowMemory: this.isLowMemory, bytes: 0 });
    return child.once('exit', () => this.children.delete(child));
  }
}
