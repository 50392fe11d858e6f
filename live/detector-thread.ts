/** The entry point of the thread that the detector runs in, so that a busy feed holds up neither its intake nor the API. */

import { deserialize, serialize } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import type { Episode } from '../ais/detection/episodes.js';
import type { Settings } from '../ais/settings.js';
import type { Counts } from '../ais/statistics.js';
import type { Vessel } from '../ais/vessel.js';
import type { AtlasRows } from '../models/atlas/rows.js';
import { type SeaModels, SeaScorers } from '../models/track-scoring.js';
import { surroundingsOf } from '../queries/atlas.js';
import { unpackReports } from '../store/feed-payload.js';
import type { listZones } from '../store/postgres/zones.js';
import { type DetectorContext, LiveDetector } from './detector.js';

/** Raise it when DetectorState changes. A state of another version is dropped, and the vessels are learnt afresh. */
const STATE_VERSION = 1;

export interface Criteria {
  settings: Settings;
  zones: Awaited<ReturnType<typeof listZones>>;
  models: SeaModels;
  atlas: AtlasRows;
}

/** Both come with the first round, and later only when they have changed. */
export interface ContextNews {
  rules?: Criteria;
  known?: Map<number, Vessel>;
}

export interface Round extends ContextNews {
  batches: { feed: string; payload: Uint8Array }[];
}

export interface Findings {
  episodes: Episode[];
  /** By feed. */
  late: Counts;
  /** Whether vessels still wait for a full check. */
  isBehind: boolean;
}

let detector: LiveDetector;
let context: DetectorContext;

function contextOf({ settings, zones, models, atlas }: Criteria, known: DetectorContext['known']): DetectorContext {
  const surroundings = surroundingsOf(atlas, zones);
  return { ...surroundings, settings, known, scorers: new SeaScorers(models, surroundings.places) };
}

function takeRound({ rules, known = context.known, batches }: Round): Findings {
  context = rules ? contextOf(rules, known) : Object.assign(context, { known });
  if (!detector) {
    const saved = workerData && deserialize(workerData);
    detector = new LiveDetector(context, saved?.version === STATE_VERSION ? saved.state : undefined);
  } else if (rules) detector.use(context);

  const now = Date.now() / 1000;
  const late: Counts = {};
  for (const { feed, payload } of batches)
    late[feed] = (late[feed] ?? 0) + unpackReports(payload).filter((report) => detector.add(report, now)).length;
  return { episodes: detector.detect(now), late, isBehind: detector.isBehind };
}

parentPort?.on('message', (request: Round | 'save') =>
  parentPort?.postMessage(
    request === 'save'
      ? serialize({ version: STATE_VERSION, state: detector.save(Date.now() / 1000) })
      : takeRound(request),
  ),
);
