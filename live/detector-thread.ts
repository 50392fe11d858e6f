/** The entry point of the thread that the detector runs in, so that a busy feed holds up neither its intake nor the API. */

import { parentPort, workerData } from 'node:worker_threads';
import type { FeedReport } from '../ais/report.js';
import type { Settings } from '../ais/settings.js';
import type { Vessel } from '../ais/vessel.js';
import { readImo } from '../ais/vessel-ids.js';
import type { Incident } from '../detection/incidents.js';
import type { Atlas } from '../models/atlas/lookup.js';
import { type SeaModels, SeaScorers } from '../models/track-scoring.js';
import { surroundingsOf } from '../queries/atlas.js';
import { unpackReports } from '../store/feed-payload.js';
import type { listZones } from '../store/postgres/zones.js';
import type { Counts } from '../util/statistics.js';
import { type DetectorContext, LiveDetector } from './detector.js';
import { readState, stateInParts } from './saved-state.js';

/** All that the detector judges by. */
export interface Criteria {
  settings: Settings;
  zones: Awaited<ReturnType<typeof listZones>>;
  models: SeaModels;
  atlas: Atlas;
}

/** Both come with the first round, and later only when they have changed. */
export interface ContextUpdates {
  criteria?: Criteria;
  /** The vessel table's new and changed rows. */
  changedVessels?: Vessel[];
}

export interface Round extends ContextUpdates {
  batches: { feed: string; payload: Uint8Array }[];
}

export interface Findings {
  incidents: Incident[];
  /** For each feed, how many reports came too late to be checked. */
  late: Counts;
  /** Whether vessels still wait for a full check. */
  isBehind: boolean;
  /** The IMO numbers that MMSIs have begun to send. */
  sentImos: { mmsi: string; imo: string }[];
}

/** More than the world's fleet; it only bounds memory on a noisy feed. */
const MAX_SENDERS = 500_000;

let detector: LiveDetector;
let context: DetectorContext;
const known = new Map<number, Vessel>();
/** By MMSI, as it was last sent. */
const lastImos = new Map<string, FeedReport['imo']>();
let saving: Iterator<Uint8Array> | undefined;

function contextOf({ settings, zones, models, atlas }: Criteria): DetectorContext {
  const surroundings = surroundingsOf(atlas, zones);
  return { ...surroundings, settings, known, scorers: new SeaScorers(models, surroundings.places) };
}

/** Undefined unless the report has one that its MMSI did not send last. */
function newImoOf({ mmsi, imo }: FeedReport): string | undefined {
  if (!imo || lastImos.get(mmsi) === imo) return undefined;
  if (lastImos.size >= MAX_SENDERS) lastImos.clear();
  lastImos.set(mmsi, imo);
  return readImo(String(imo));
}

function takeRound({ criteria, changedVessels = [], batches }: Round): Findings {
  for (const vessel of changedVessels) known.set(vessel.key, vessel);
  if (criteria) context = contextOf(criteria);
  if (!detector) detector = new LiveDetector(context, workerData && readState(workerData));
  else if (criteria) detector.use(context);

  const now = Date.now() / 1000;
  const late: Counts = {};
  const sentImos: Findings['sentImos'] = [];
  for (const { feed, payload } of batches) {
    late[feed] ??= 0;
    for (const report of unpackReports(payload)) {
      const isLate = detector.add(report, now);
      if (isLate) late[feed]++;
      const imo = newImoOf(report);
      if (imo) sentImos.push({ mmsi: report.mmsi.padStart(9, '0'), imo });
    }
  }
  return { incidents: detector.detect(now), late, isBehind: detector.isBehind, sentImos };
}

/** The next part of the state, or undefined after the last. */
function savePart(): Uint8Array | undefined {
  saving ??= stateInParts(detector.save(Date.now() / 1000));
  const { value, done } = saving.next();
  if (done) saving = undefined;
  return value;
}

parentPort?.on('message', (request: Round | 'save') =>
  parentPort?.postMessage(request === 'save' ? savePart() : takeRound(request)),
);
