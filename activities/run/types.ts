/** What passes between workflows and activities: names and counts only. */
import type { Month, MonthRange } from '../../ais/calendar.js';
import type { ReadOptions } from '../../sources/options.js';
import type { StageProgress, StepOutcome } from '../../store/postgres/runs.js';

export interface RunRequest extends MonthRange {
  /** An absolute path, a provider or an upload. Absent for a run that only works on what the lake holds. */
  source?: string;
  /** Which version of an upload, and whether all rows of its earlier versions are to go. */
  upload?: { id: string; replace?: boolean };
  /** Only these folders of the source. */
  folders?: string[];
  /** The range is not known beforehand. It becomes that of the source's reports once they are read. */
  isWholeSource?: boolean;
  read?: ReadOptions;
  dropArchives?: boolean;
  train: boolean;
  /** Trains only this route's travel time. */
  route?: string;
  seed: number;
  /** For runs that repeat: only what is out of date is looked at, and months that have a model keep it. */
  onlyChanges?: boolean;
  /** It follows a change of zones, ports or routes, and its months were not named by anyone. */
  isWholeLake?: boolean;
  /** New each time that a command or the API asks, so that a copy of the request starts nothing. */
  nonce?: string;
  /** A fingerprint of what a schedule found in the lake when it asked for this training. */
  data?: string;
}

export interface ScheduleSpec extends Pick<RunRequest, 'source' | 'read' | 'dropArchives' | 'train'> {
  from?: Month;
  retrainSeconds?: number;
  retrainOnDrift?: boolean;
}

/** The steps that one activity runs: usually one, or a few small days. */
export interface Batch {
  stepIds: number[];
  /** The file, days, month or route. */
  label: string;
  /** The same for each step. */
  stepLabels: string[];
  /** The step of a download that must come first. */
  downloadId?: number;
}

export interface StepPage {
  batches: Batch[];
  /** Set if there may be more steps: the id to ask for the next page with. */
  nextAfterId?: number;
}

export interface StepCall extends Pick<Batch, 'stepIds' | 'label'> {
  /** Runs only this share of the step, counted from 0. */
  share?: number;
}

/** `state` and `rows` are those of the last step. */
export interface StepReply extends Partial<Pick<StepOutcome, 'state' | 'rows'>> {
  /** This step has not ended. These shares of it must run first, and then the same steps again. */
  split?: { stepId: number; shares: number[] };
}

export interface Failure {
  month: Month;
  message: string;
}

export interface RunSummary extends MonthRange {
  state: 'completed' | 'failed' | 'cancelled';
  failures: Failure[];
  /** Of the range: those with reports, and those without. */
  months: Month[];
  emptyMonths: Month[];
  /** Those that the provider has not published. */
  missingDays: string[];
  counts: {
    /** Of the source's files. */
    files: number;
    lines: number;
    rawRows: number;
    rejected: number;
    leftOut: number;
    /** Of the range, whichever source they came from. */
    positions: number;
    dropped: Record<string, number>;
    trajectories: number;
    passages: number;
    scoredWindows: number;
    anomalies: number;
  };
  stages: StageProgress[];
  notes: string[];
  seconds: number;
}

export const isOfFeed = ({ onlyChanges, source }: RunRequest): boolean => onlyChanges === true && source === undefined;
