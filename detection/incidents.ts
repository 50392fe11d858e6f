/** An incident is the signals that belong together. The gravest gives its title, and the others are its evidence. */

import { MINUTE, type Period } from '../ais/calendar.js';
import type { SettingGroups } from '../ais/settings.js';
import { addToGroup } from '../util/collections.js';
import { byStart, type Chain, chainsOf } from './chains.js';
import { thresholdsOf, toDetection } from './kind.js';
import { KINDS, kindOf, minSecondsOf } from './kinds.js';
import { HIGHEST_LOW_SCORE } from './priority.js';
import { type RankedSignal, Ranking, type VesselFacts } from './ranking.js';
import { type Signal, vesselsOf } from './signal.js';

export interface Incident extends Period {
  /** Its gravest signal. */
  lead: RankedSignal;
  /** The signal that showed first in the chain of the gravest. It stays the same as the incident grows, and so gives its id. */
  first: RankedSignal;
  /** All of them, in order of their start. */
  signals: RankedSignal[];
}

/** A symptom may show this long before or after its cause. */
const SYMPTOM_SECONDS = 30 * MINUTE;

/** A model says only that something was odd. So a signal that says what it was is the graver, unless it is of low priority. */
const gravityOf = ({ score, modelVersion }: RankedSignal): number =>
  modelVersion ? Math.min(score, HIGHEST_LOW_SCORE) : score;

const gravestFirst = (a: RankedSignal, b: RankedSignal): number =>
  gravityOf(b) - gravityOf(a) || b.score - a.score || byStart(a, b);

function toIncident(signals: RankedSignal[], { start, end }: Period, settings: SettingGroups): Incident {
  const showsAt = (signal: Signal): number => signal.start + minSecondsOf(signal, settings);
  const [lead] = signals.toSorted(gravestFirst);
  const [first] = signals.toSorted((a, b) => showsAt(a) - showsAt(b));
  return { lead, first, signals, start, end };
}

/** A false position explains odd movement, but not that of every ship that one spoofer reaches. A zone explains nothing. */
function canExplain(cause: Signal, symptom: Signal): boolean {
  if (symptom.subject || kindOf(cause).topic === 'zone') return false;
  // Who she claims to be is a matter of its own, and may last for weeks. It explains only why an MMSI was no longer heard.
  if (kindOf(symptom).topic === 'identity') return false;
  if (kindOf(cause).topic === 'identity' && kindOf(symptom).topic !== 'silence') return false;
  if (cause.vessels && kindOf(symptom).topic !== 'reports') return false;
  return vesselsOf(symptom).every((mmsi) => vesselsOf(cause).includes(mmsi));
}

/** Whether `lesser` began, or was half over, while a signal of `graver` lasted. */
function isSymptom(lesser: Incident, graver: Incident): boolean {
  if (lesser.end < graver.start - SYMPTOM_SECONDS || lesser.start > graver.end + SYMPTOM_SECONDS) return false;
  const isDuring = (time: number): boolean =>
    graver.signals.some(({ start, end }) => time >= start - SYMPTOM_SECONDS && time <= end + SYMPTOM_SECONDS);
  const halfLength = (lesser.end - lesser.start) / 2;
  const isMostlyDuring = halfLength <= graver.end - graver.start && isDuring(lesser.start + halfLength);
  return canExplain(graver.lead, lesser.lead) && (isDuring(lesser.start) || isMostlyDuring);
}

const joined = (cause: Incident, symptom: Incident): Incident => ({
  ...cause,
  signals: [...cause.signals, ...symptom.signals].sort(byStart),
  start: Math.min(cause.start, symptom.start),
  end: Math.max(cause.end, symptom.end),
});

/** Makes each chain that is a symptom of a graver one part of its evidence. */
function withSymptoms(chains: Incident[]): Incident[] {
  const byCause = new Map<Incident, Incident[]>();
  // By each of a cause's vessels, and by all of them together. In a crowd, one vessel has hundreds of causes, but a pair has few.
  const causes = new Map<string, Incident[]>();
  for (const chain of chains.toSorted((a, b) => gravestFirst(a.lead, b.lead))) {
    const vessels = vesselsOf(chain.lead);
    const together = vessels.toSorted().join();
    const cause = causes.get(together)?.find((graver) => isSymptom(chain, graver));
    addToGroup(byCause, cause ?? chain, chain);
    if (cause || vessels.length === 0) continue;
    for (const key of new Set([...vessels, together])) addToGroup(causes, key, chain);
  }
  return [...byCause.values()].map((parts) => parts.reduce(joined));
}

/**
 * Every signal is in exactly one incident. `signals` are finished ones, and include those of the weeks before, as precedents.
 * Only the chains that are wanted are ranked and returned.
 */
export function incidentsOf(
  signals: Signal[],
  facts: VesselFacts,
  settings: SettingGroups,
  isWanted: (chain: Chain) => boolean = () => true,
): Incident[] {
  const derived = KINDS.flatMap(
    (kind) =>
      kind.detectInSignals?.(signals, thresholdsOf(kind, settings)).map((seen) => toDetection(kind, seen)) ?? [],
  );
  const all = [...signals, ...derived];
  const ranking = new Ranking(all, facts);
  const chains = chainsOf(all)
    .filter(isWanted)
    .map((chain) => {
      const ranked = chain.signals.map((signal) => ranking.rank(signal, chain));
      return toIncident(ranked, chain, settings);
    });
  return withSymptoms(chains);
}
