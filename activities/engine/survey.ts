/** Compares what each partition was built from with what it would be built from now. */
import { daysOf, type Month, monthPeriod } from '../../ais/calendar.js';
import type { Settings } from '../../ais/settings.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { Catalogue, fileNames, type Partition, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { type StageName, stageNamed } from '../pipeline.js';
import { monthOfKey, type Plan } from './stage.js';

export interface Standing {
  key: string;
  plan?: Plan<unknown>;
  fingerprint?: string;
  existing?: Partition;
  isCurrent: boolean;
}

export class Survey {
  private constructor(
    readonly catalogue: Catalogue,
    private readonly settings: Settings,
    private readonly damaged?: string,
  ) {}

  /** A partition that lists the file `damaged` counts as out of date. */
  static async of(db: Database, { damaged, runId }: { damaged?: string; runId?: string } = {}): Promise<Survey> {
    return new Survey(new Catalogue(db, runId), await loadSettings(db), damaged);
  }

  async partition(name: StageName, key: string): Promise<Standing> {
    const stage = stageNamed(name);
    const plan = await stage.plan(key, this.catalogue, this.settings);
    // Sorted, because the order of raw partitions depends on where their files were.
    const inputs = Object.values(plan?.inputs ?? {}).map((partitions) =>
      partitions.map((input) => input.fingerprint).sort(),
    );
    const fingerprint = plan && fingerprintOf(name, stage.version, key, inputs, plan.options);
    const existing = (await this.catalogue.list(name, monthOfKey(key))).find((partition) => partition.key === key);
    if (existing && this.damaged && fileNames(existing).includes(this.damaged))
      return { key, plan, fingerprint, existing: { ...existing, slices: null }, isCurrent: false };
    return { key, plan, fingerprint, existing, isCurrent: existing?.fingerprint === fingerprint };
  }

  /** The partitions of a month that exist or should. */
  async month(name: StageName, month: Month): Promise<Standing[]> {
    const { grain } = stageNamed(name);
    const keys = grain === 'day' ? daysOf(monthPeriod(month)) : [grain === 'month' ? month : WHOLE_LAKE];
    const standings: Standing[] = [];
    for (const key of keys) standings.push(await this.partition(name, key));
    return standings.filter(({ plan, existing }) => plan || existing);
  }
}
