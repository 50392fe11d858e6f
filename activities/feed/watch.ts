/** Takes the stored batches through the judge, in order, and announces what it finds. One runs at a time. */

import { setImmediate } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { Area } from '../../ais/areas.js';
import type { Counts } from '../../ais/statistics.js';
import type { Vessel } from '../../ais/waters.js';
import { Waters } from '../../ais/waters.js';
import type { AnomalyModel } from '../../models/autoencoder.js';
import { BaselineTraffic } from '../../models/baseline.js';
import { TrackScorer } from '../../models/track-scoring.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { vesselsIn } from '../../store/lake/tracks.js';
import { loadPorts } from '../../store/ports.js';
import { announceAnomalies } from '../../store/postgres/alerts.js';
import { saveLiveAnomalies } from '../../store/postgres/anomalies.js';
import { filesOf } from '../../store/postgres/catalogue.js';
import { batchesAfter, loadWatch, markJudged, saveWatch, unpackReports } from '../../store/postgres/feed.js';
import { activeVersion, loadAnomalyModel } from '../../store/postgres/models.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { listZones } from '../../store/postgres/zones.js';
import { tablePaths } from '../../store/query.js';
import type { Store } from '../../store/store.js';
import { toAnomaly } from '../scoring/episodes.js';
import type { JudgeContext } from './judge.js';
import { Judge } from './judge.js';

/** Raise it when JudgeState changes. A state of another version is dropped, and the vessels are learnt afresh. */
const STATE_VERSION = 1;
/** A vessel is judged once for all its reports in a round, so a watch that is behind catches up. */
const MAX_ROUND_REPORTS = 200_000;
const CONTEXT_MS = 2000;
const SAVE_MS = 30_000;
const BUSY_MS = 20;

export class Watch {
  private checkedAt = Date.now();
  private saveAt = Date.now() + SAVE_MS;

  private constructor(
    private readonly store: Store,
    private readonly judge: Judge,
    private loaded: LoadedContext,
    /** The last batch that was judged, and the last that the saved state has seen. */
    private position: number,
    private savedPosition: number,
  ) {}

  /** Goes on from the saved state. The batches since are judged again, and what they show is not announced twice. */
  static async resume(store: Store): Promise<Watch> {
    const [loaded, { savedThrough, state }] = [await loadContext(store), await loadWatch(store.db)];
    const saved = state && deserialize(state);
    return new Watch(
      store,
      new Judge(loaded.context, saved?.version === STATE_VERSION ? saved.state : undefined),
      loaded,
      savedThrough,
      savedThrough,
    );
  }

  /** False if there was nothing new. After a failure, resume afresh. */
  async takeRound(): Promise<boolean> {
    const { db } = this.store;
    const batches = await batchesAfter(db, this.position, MAX_ROUND_REPORTS);
    if (batches.length > 0) {
      await this.refreshContext();
      const now = Date.now() / 1000;
      const pause = pauser();
      const late: Counts = {};
      for (const { feed, payload } of batches) {
        const reports = await unpackReports(payload);
        late[feed] = (late[feed] ?? 0) + reports.filter((report) => this.judge.add(report, now)).length;
        await pause();
      }
      const found = (await this.judge.judge(now, pause)).map(toAnomaly);
      const through = batches[batches.length - 1].id;
      await db.transaction(async (transaction) => {
        if (!(await markJudged(transaction, through, late))) return;
        await saveLiveAnomalies(transaction, found, through);
        await announceAnomalies(transaction, found);
      });
      this.position = through;
    }
    if (Date.now() >= this.saveAt) await this.save();
    return batches.length > 0;
  }

  async save(): Promise<void> {
    if (this.position === this.savedPosition) return;
    const began = Date.now();
    await saveWatch(
      this.store.db,
      this.position,
      serialize({ version: STATE_VERSION, state: this.judge.save(began / 1000) }),
    );
    this.savedPosition = this.position;
    // With very many vessels, saving must still take only a small share of the time.
    this.saveAt = Date.now() + Math.max(SAVE_MS, 50 * (Date.now() - began));
  }

  private async refreshContext(): Promise<void> {
    if (Date.now() - this.checkedAt < CONTEXT_MS) return;
    const loaded = await loadContext(this.store, this.loaded);
    if (loaded.context !== this.loaded.context) this.judge.use(loaded.context);
    [this.loaded, this.checkedAt] = [loaded, Date.now()];
  }
}

/** The API and the worker's heartbeats may share this thread. */
function pauser(): () => Promise<void> | undefined {
  let [calls, since] = [0, Date.now()];
  return () => {
    if (++calls % 16 !== 0 || Date.now() - since < BUSY_MS) return undefined;
    return setImmediate().then(() => {
      since = Date.now();
    });
  };
}

interface LoadedContext {
  context: JudgeContext;
  /** Fingerprints of what it was made from. */
  rules: string;
  vessels: string;
}

async function loadContext(store: Store, old?: LoadedContext): Promise<LoadedContext> {
  const { db } = store;
  const [settings, zones, version] = [
    await loadSettings(db),
    await listZones(db),
    await activeVersion(db, 'autoencoder'),
  ];
  const [rules, vessels] = [fingerprintOf(settings, zones, version), fingerprintOf(await filesOf(db, 'vessels'))];
  const known = old?.vessels === vessels ? old.context.known : await Duck.use((duck) => knownVessels(duck, store));
  if (old?.rules === rules) return { rules, vessels, context: Object.assign(old.context, { known }) };

  const model = version === undefined ? undefined : await loadAnomalyModel<AnomalyModel>(db, version);
  const context = {
    settings,
    zones: zones.map(({ name, area }) => ({ name, area: new Area(area) })),
    waters: new Waters(loadPorts(), model && new BaselineTraffic(model.baseline)),
    model: model && { version: version as string, scorer: new TrackScorer(model, loadPorts()) },
    known,
  };
  return { rules, vessels, context };
}

async function knownVessels(duck: Duck, store: Store): Promise<Map<number, Vessel>> {
  return vesselsIn(duck, scan('vessels', await tablePaths(store, 'vessels')));
}
