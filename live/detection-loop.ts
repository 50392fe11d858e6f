/**
 * Reads a feed's batches from Postgres in order, has the detector thread check them, and stores and announces what it
 * finds. One such pass is a round. Only one loop runs at a time.
 */

import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { dayOf } from '../ais/calendar.js';
import type { Vessel } from '../ais/vessel.js';
import type { AnomalyModel } from '../models/anomaly-model.js';
import { NO_ATLAS } from '../models/atlas/lookup.js';
import { atlasFiles, loadAtlas } from '../queries/atlas.js';
import { toAnomaly } from '../queries/findings.js';
import { DamagedFileError } from '../store/damage.js';
import { fingerprintOf } from '../store/fingerprint.js';
import { Duck } from '../store/lake/duck.js';
import { scan } from '../store/lake/sql.js';
import { vesselsIn } from '../store/lake/vessels.js';
import { announceAnomalies } from '../store/postgres/anomaly-alerts.js';
import { filesOf } from '../store/postgres/catalogue.js';
import {
  batchesAfter,
  loadDetectorState,
  markChecked,
  type StoredBatch,
  saveDetectorState,
} from '../store/postgres/feed.js';
import { saveLiveAnomalies } from '../store/postgres/listing.js';
import { loadAnomalyModels, scoringVersions } from '../store/postgres/models.js';
import { loadSettings } from '../store/postgres/settings.js';
import { followSentImos } from '../store/postgres/watched-mmsis.js';
import { listZones } from '../store/postgres/zones.js';
import { type Store, tablePaths } from '../store/store.js';
import type { ContextUpdates, Findings, Round } from './detector-thread.js';

/** A vessel is checked once for all its reports in a round, so a detector that is behind catches up. */
const MAX_ROUND_REPORTS = 200_000;
/** How often the settings, zones, models, atlas and vessel table are looked at for changes. */
const CONTEXT_MS = 2000;
const SAVE_MS = 30_000;
/** After a save or a reload, the next waits so many times as long as that one took. */
const SAVE_REST_RATIO = 50;
const RELOAD_REST_RATIO = 200;
/** How long a damaged file is left alone, before it is tried again. */
const AFTER_DAMAGE_MS = 30_000;

export class DetectionLoop {
  /** Started by the first batch, since most installations have no feed. */
  private thread?: Worker;
  /** A fingerprint of the criteria that the detector was last sent, and when they were last looked at. */
  private sent = { fingerprint: '', at: 0 };
  /** `files` is a fingerprint of the files that were loaded, and `dueAt` the earliest time to load them again. */
  private atlas = { files: '', loaded: NO_ATLAS, dueAt: 0 };
  private saveAt = Date.now() + SAVE_MS;
  /** A save that is under way. The state comes in parts, so that rounds can go on between them. */
  private saving?: { batchId: number; parts: Uint8Array[]; ms: number };
  /** The vessel table as it was last loaded, and its changed rows that the detector has not been sent yet. */
  private vessels = { files: '', known: new Map<number, Vessel>(), unsent: [] as Vessel[], dueAt: 0 };
  /** The last batch that was checked. */
  private batchId: number;
  private isBehind = false;
  private readonly backgroundTasks = new Set<Promise<void>>();
  private backgroundError?: unknown;

  private constructor(
    private readonly store: Store,
    /** The last batch that the saved state has seen. */
    private savedBatchId: number,
    private firstState: Buffer | null,
    private readonly onDamage: (damage: DamagedFileError) => void,
  ) {
    this.batchId = savedBatchId;
  }

  /** Goes on from the saved state. The batches since then are checked again, but their anomalies are not announced twice. */
  static async resume(store: Store, onDamage: (damage: DamagedFileError) => void): Promise<DetectionLoop> {
    const { savedThrough, state } = await loadDetectorState(store.db);
    return new DetectionLoop(store, savedThrough, state, onDamage);
  }

  /** Whether rounds are needed even if no batch comes. */
  get hasWorkLeft(): boolean {
    return this.isBehind || this.batchId !== this.savedBatchId;
  }

  /** False if there was no new batch. After a failure, close it and resume afresh. */
  async takeRound(): Promise<boolean> {
    const { db } = this.store;
    const batches = await batchesAfter(db, this.batchId, MAX_ROUND_REPORTS);
    if (this.backgroundError) throw this.backgroundError;
    if (batches.length > 0 || this.isBehind) {
      const updates = await this.contextUpdates(batches);
      const { incidents, late, isBehind, sentImos } = await this.ask<Findings>({ ...updates, batches });
      const found = incidents.map(toAnomaly);
      const through = batches.at(-1)?.id ?? this.batchId;
      await followSentImos(db, sentImos);
      await db.transaction(async (transaction) => {
        if (batches.length > 0) {
          const isFirstCheck = await markChecked(transaction, through, late);
          if (!isFirstCheck) return;
        }
        const saved = await saveLiveAnomalies(transaction, found, through);
        await announceAnomalies(transaction, saved);
      });
      this.batchId = through;
      this.isBehind = isBehind;
    }
    if (Date.now() >= this.saveAt) await this.saveSome();
    return batches.length > 0;
  }

  async save(): Promise<void> {
    // Twice, since the first may only finish a save that began before the latest batches.
    for (let times = 0; times < 2; times++) {
      await Promise.all(this.backgroundTasks);
      do await this.saveSome();
      while (this.saving);
    }
    await Promise.all(this.backgroundTasks);
    if (this.backgroundError) throw this.backgroundError;
  }

  private async saveSome(): Promise<void> {
    if (!this.saving && this.batchId === this.savedBatchId) return;
    this.saving ??= { batchId: this.batchId, parts: [], ms: 0 };
    const saving = this.saving;
    const began = Date.now();
    const part = await this.ask<Uint8Array | undefined>('save');
    saving.ms += Date.now() - began;
    if (part) {
      saving.parts.push(part);
      return;
    }
    this.saving = undefined;
    this.saveAt = Number.POSITIVE_INFINITY;
    this.inBackground(async () => {
      await saveDetectorState(this.store.db, saving.batchId, Buffer.concat(saving.parts));
      this.savedBatchId = saving.batchId;
      // With very many vessels, saving must still take only a small part of the time.
      this.saveAt = Date.now() + Math.max(SAVE_MS, SAVE_REST_RATIO * (saving.ms + Date.now() - began));
    });
  }

  /** Starts slow work that alerts must not wait for. If it fails, the next round throws its error. */
  private inBackground(work: () => Promise<void>): void {
    const task = work()
      .catch((error: unknown) => {
        this.backgroundError = error;
      })
      .finally(() => this.backgroundTasks.delete(task));
    this.backgroundTasks.add(task);
  }

  async close(): Promise<void> {
    await Promise.all(this.backgroundTasks);
    await this.thread?.terminate();
  }

  /** The feed changes the atlas each time it is written to the lake, so reloading is limited to half a percent of the time. */
  private async refreshAtlas(newest: number): Promise<void> {
    if (Date.now() < this.atlas.dueAt || newest === 0) return;
    const began = Date.now();
    const names = await atlasFiles(this.store.db, dayOf(newest));
    if (fingerprintOf(names) === this.atlas.files) return;
    const load = async (): Promise<void> => {
      const paths = await this.store.lake.localPaths(names);
      const loaded = paths.length > 0 ? await Duck.use((duck) => loadAtlas(duck, paths)) : NO_ATLAS;
      this.atlas = {
        files: fingerprintOf(names),
        loaded,
        dueAt: Date.now() + RELOAD_REST_RATIO * (Date.now() - began),
      };
    };
    this.atlas.dueAt = Number.POSITIVE_INFINITY;
    // The first load is waited for, since the detector cannot tell what is usual without an atlas.
    if (this.atlas.files === '') await this.unlessDamaged(this.atlas, load);
    else this.inBackground(() => this.unlessDamaged(this.atlas, load));
  }

  /** If a file is damaged, the detector goes on with the version of the table that it has. Alerts must not wait for a repair. */
  private async unlessDamaged(table: { dueAt: number }, load: () => Promise<void>): Promise<void> {
    try {
      await load();
    } catch (error) {
      if (!(error instanceof DamagedFileError)) throw error;
      table.dueAt = Date.now() + AFTER_DAMAGE_MS;
      this.onDamage(error);
    }
  }

  private async refreshVessels(): Promise<void> {
    const { vessels, store } = this;
    const files = fingerprintOf(await filesOf(this.store.db, 'vessels'));
    if (Date.now() < vessels.dueAt || files === vessels.files) return;
    const load = async (): Promise<void> => {
      const paths = await tablePaths(store, 'vessels');
      const known = await Duck.use((duck) => vesselsIn(duck, scan('vessels', paths)));
      for (const [key, { vesselClass, lengthM, isGear }] of known) {
        const old = vessels.known.get(key);
        const isSame = old?.vesselClass === vesselClass && Object.is(old.lengthM, lengthM) && old.isGear === isGear;
        if (!isSame) vessels.unsent.push({ key, vesselClass, lengthM, isGear });
      }
      vessels.files = files;
      vessels.known = known;
      vessels.dueAt = 0;
    };
    vessels.dueAt = Number.POSITIVE_INFINITY;
    if (vessels.files === '') await this.unlessDamaged(vessels, load);
    else this.inBackground(() => this.unlessDamaged(vessels, load));
  }

  private async ask<Answer>(request: Round | 'save'): Promise<Answer> {
    this.thread ??= new Worker(new URL('detector-thread.js', import.meta.url), {
      workerData: this.firstState,
      // Checks make many short-lived objects. With a larger young generation, most die before they have to be copied.
      resourceLimits: { maxYoungGenerationSizeMb: 96 },
    });
    this.firstState = null;
    this.thread.postMessage(request);
    const [answer] = await once(this.thread, 'message');
    return answer;
  }

  private async contextUpdates(batches: StoredBatch[]): Promise<ContextUpdates> {
    if (Date.now() - this.sent.at < CONTEXT_MS) return {};
    const { db } = this.store;
    const settings = await loadSettings(db);
    const zones = await listZones(db);
    const versions = await scoringVersions(db);
    await this.refreshAtlas(Math.max(0, ...batches.map(({ newest }) => newest ?? 0)));
    await this.refreshVessels();
    const criteria = fingerprintOf(settings, zones, versions, this.atlas.files);
    const updates: ContextUpdates = { changedVessels: this.vessels.unsent };
    this.vessels.unsent = [];
    if (criteria !== this.sent.fingerprint)
      updates.criteria = {
        settings,
        zones,
        models: await loadAnomalyModels<AnomalyModel>(db, versions),
        atlas: this.atlas.loaded,
      };
    this.sent = { fingerprint: criteria, at: Date.now() };
    return updates;
  }
}
