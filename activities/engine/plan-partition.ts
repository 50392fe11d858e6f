/** Finds the partitions that are out of date, by comparing what each was built from with what it would be built from now. */

import { daysOf, type Month, monthPeriod } from '../../ais/calendar.js';
import type { Settings } from '../../ais/settings.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { Catalogue, type Partition, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { type StageName, stageNamed } from '../pipeline.js';
import { monthOfKey, type Plan } from './stage.js';

export interface PlannedPartition {
  stage: StageName;
  key: string;
  /** Absent if there is nothing to build it from, as is the fingerprint. */
  plan?: Plan;
  fingerprint?: string;
  /** What the catalogue holds now. */
  existing?: Partition;
  isCurrent: boolean;
}

/** It reads each part of the catalogue once. Open a new one to see later commits. */
export class Planner {
  private constructor(
    readonly catalogue: Catalogue,
    private readonly settings: Settings,
  ) {}

  static async open(db: Database, runId?: string): Promise<Planner> {
    return new Planner(new Catalogue(db, runId), await loadSettings(db));
  }

  async partition(stage: StageName, key: string): Promise<PlannedPartition> {
    const plan = await stageNamed(stage).plan(key, this.catalogue, this.settings);
    const fingerprint = plan && fingerprintOfPlan(stage, key, plan);
    const ofMonth = await this.catalogue.list(stage, monthOfKey(key));
    const existing = ofMonth.find((partition) => partition.key === key);
    const isUnchanged = plan?.isFrozen || existing?.fingerprint === fingerprint;
    const isCurrent = isUnchanged && !existing?.isStale;
    return { stage, key, plan, fingerprint, existing, isCurrent };
  }

  /** The partitions of a month that exist or should exist. */
  async month(stage: StageName, month: Month): Promise<PlannedPartition[]> {
    const planned: PlannedPartition[] = [];
    for (const key of keysOf(stage, month)) planned.push(await this.partition(stage, key));
    return planned.filter(({ plan, existing }) => plan || existing);
  }
}

function keysOf(stage: StageName, month: Month): string[] {
  const { grain } = stageNamed(stage);
  if (grain === 'day') return daysOf(monthPeriod(month));
  return [grain === 'month' ? month : WHOLE_LAKE];
}

function fingerprintOfPlan(stage: StageName, key: string, { inputs, options }: Plan): string {
  // Sorted, because the order of raw partitions depends on where their source files were.
  const ofInputs = Object.values(inputs).map((partitions) => partitions.map(({ fingerprint }) => fingerprint).sort());
  return fingerprintOf(stage, stageNamed(stage).version, key, ofInputs, options);
}
