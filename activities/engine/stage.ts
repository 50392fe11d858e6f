import type { Month, Period } from '../../ais/calendar.js';
import type { Settings } from '../../ais/settings.js';
import type { Duck } from '../../store/lake/duck.js';
import type { Lake } from '../../store/lake/lake.js';
import type { TableName } from '../../store/lake/tables.js';
import { type Catalogue, type Partition, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import type { Step } from '../../store/postgres/runs.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import type { RunRequest } from '../run/types.js';
import type { ActivityContext } from './context.js';
import type { JobContext } from './job.js';
import type { StepResult } from './shares.js';

/** Everything that a partition depends on. Its fingerprint is made of this and the stage's version. */
export interface Plan<Options> {
  inputs: Partial<Record<TableName, Partition[]>>;
  options: Options;
}

export type Paths = Partial<Record<TableName, string[]>>;

export interface Task<Options, Extras = undefined> {
  key: string;
  options: Options;
  extras: Extras;
  /** Local paths of the planned inputs, in key order. */
  paths: Paths;

  /** For the `build` of a stage with a pass: what each share counted, and their files of the tables in `joins`. */
  shares: { counts: PartitionCounts[]; paths: Paths };
}

export interface BuildResult<Rows = undefined> {
  counts: PartitionCounts;
  /** For `publish`. */
  rows?: Rows;
}

export interface Stage<Options = unknown, Extras = undefined, Rows = undefined> {
  /** Raise it when the same input would now give another result: that has the stage redone. */
  version: number;
  grain: 'day' | 'month' | 'lake';
  /** Whether only a run that trains has a use for it. */
  isForTraining?: boolean;
  /** What a partition has: the files that its shares and `build` write. */
  tables: TableName[];
  /** Goes through the day's reports before `build`. */
  pass?: Pass;
  /** The shares' tables that `build` reads. Where it writes one of them, its files take the place of theirs. */
  joins?: TableName[];
  /** Undefined if there is nothing to build from; an existing partition is then removed. */
  plan(key: string, catalogue: Catalogue, settings: Settings): Promise<Plan<Options> | undefined>;
  /** Fetches what the options only name, such as a model's weights. */
  load?(options: Options, db: Database): Promise<Extras>;
  build(task: Task<Options, Extras>, job: JobContext): Promise<BuildResult<Rows>>;
  /** Updates Postgres tables in the transaction that commits or removes the partition. */
  publish?(transaction: Database, key: string, rows: Rows | undefined): Promise<void>;
}

/** The vessels whose keys are from `first` up to, but not including, `end`. */
export interface VesselRange {
  first: number;
  end: number;
}

export interface Slice extends Period {
  /** Of what it is built from. */
  fingerprint: string;
  rows: number;
}

/** A stage's part in a pass. It writes its files into `folder`. */
export interface Participant<Kind = Stage<unknown, unknown, unknown>> {
  stage: Kind;
  task: Task<unknown, unknown>;
  folder: string;
}

/** Stages that go through a day's reports do so a share of its vessels at a time, and together if they have the same pass. */
export interface Pass<Range extends VesselRange = VesselRange> {
  /** How many reports it has to hold. */
  rowsOf(plan: Plan<unknown>): number;
  /** For a day that grows: times of day that can be built apart, in order. Those that have not changed are kept. */
  slicesOf?(plan: Plan<unknown>, shareRows: number): Slice[];
  cut(task: Task<unknown, unknown>, count: number, duck: Duck, during?: Period): Promise<Range[]>;
  /** Returns each participant's counts. */
  run(participants: Participant[], vessels: Range | undefined, duck: Duck): Promise<PartitionCounts[]>;
}

/** A stage whose steps are no partitions: it fetches, reads or trains. */
export interface Action {
  /** Of a run's steps. Without this, the source's files are the steps. */
  keys?(db: Database, request: RunRequest, lake: Lake): Promise<string[]>;
  perform(context: ActivityContext, step: Step, request: RunRequest): Promise<StepResult>;
  takeShare?(context: ActivityContext, input: unknown): Promise<unknown>;
}

export const monthOfKey = (key: string): Month => (key === WHOLE_LAKE ? '' : key.slice(0, 7));
