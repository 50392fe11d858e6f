/** How far a run has come. Its steps are planned stage by stage, so what is still ahead is judged from what stages usually cost. */

import type { StageName } from '../activities/pipeline.js';
import type { StageProgress } from '../store/postgres/runs.js';
import { roundTo, sumOf } from '../util/statistics.js';

type Cost = [secondsAMillionRows: number, secondsADay: number, secondsOnce: number];

/** On two cores, in the order in which they begin. The cheap stages are counted with their neighbours. */
const COSTS: Partial<Record<StageName, Cost>> = {
  curated: [0.4, 0.03, 1],
  pieces: [1.3, 0.05, 1],
  visits: [0.4, 0.02, 2],
  autoencoder: [0.1, 0, 15],
  scores: [1.2, 0.03, 1],
  events: [1.4, 0.03, 0.5],
  anomalies: [0.4, 0.01, 1.5],
};
const READING_SECONDS_A_MILLION_ROWS = 0.9;
/** Until this share of the work is done, the usual pace counts for more than the one that was seen. */
const TRUSTED_FROM = 0.15;

export interface RunSoFar {
  stages: StageProgress[];
  seconds: number;
  train: boolean;
  /** For a run that reads no source: the positions and days of its months. */
  held?: { rows: number; days: number };
}

const hasWork = (stage?: StageProgress): boolean => stage !== undefined && stage.built + stage.pending > 0;
const shareOf = ({ steps, pending }: StageProgress): number => (steps > 0 ? 1 - pending / steps : 1);
/** Of the steps that have work to do. */
const builtShare = ({ built, pending }: StageProgress): number => (pending > 0 ? built / (built + pending) : 1);

export function estimateRun({ stages, seconds, train, held }: RunSoFar): {
  shareDone: number;
  secondsLeft: number | null;
} {
  const find = (name: string): StageProgress | undefined => stages.find(({ stage }) => stage === name);
  const raw = find('raw');
  if (stages.length === 0 || (raw && builtShare(raw) === 0)) return { shareDone: 0, secondsLeft: null };

  const files = raw ? raw.built + raw.pending : 0;
  const rows = held?.rows ?? (raw && files > 0 ? (raw.rows / (raw.steps - raw.pending)) * files : 0);
  const curated = find('curated');
  const days = held?.days ?? (curated ? curated.built + curated.pending : files);
  const names = Object.keys(COSTS).filter((name) => train || name !== 'autoencoder') as StageName[];
  const parts = names.map((name, at) => {
    const [byRows, byDay, once] = COSTS[name] as Cost;
    // A day's events are found together with its scores, if those are due.
    const own = name === 'events' && hasWork(find('scores')) ? find('scores') : find(name);
    const cost = byRows * rows * 1e-6 + byDay * days + once;
    if (!own) return { cost: names.slice(at + 1).some(find) ? 0 : cost, done: 0 };
    // Without new files, what is unchanged has cost nothing.
    if (held)
      return { cost: own.steps > 0 ? (cost * (own.built + own.pending)) / own.steps : 0, done: builtShare(own) };
    return { cost, done: shareOf(own) };
  });
  const usual = sumOf(parts.map(({ cost }) => cost));
  const done = sumOf(parts.map((part) => part.cost * part.done));

  // Downloads go at the network's pace, which says nothing of this machine's.
  const isReading = raw !== undefined && raw.pending > 0;
  const readingLeft = isReading ? seconds * (1 / builtShare(raw) - 1) : 0;
  const download = find('download');
  const [seen, expected] = download
    ? [isReading ? 0 : seconds - Math.max(download.seconds, raw?.seconds ?? 0), done]
    : [seconds, done + READING_SECONDS_A_MILLION_ROWS * rows * 1e-6 * (raw ? builtShare(raw) : 0)];
  const prior = Math.max(1, TRUSTED_FROM * usual);
  const left = Math.max(1, readingLeft + ((seen + prior) / (expected + prior)) * (usual - done));
  return { shareDone: roundTo(Math.min(0.99, seconds / (seconds + left)), 2), secondsLeft: Math.round(left) };
}
