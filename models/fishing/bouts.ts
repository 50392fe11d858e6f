/** Finds when a fishing boat was fishing: she keeps to her own working mode for a while, out of harbour, and is not merely adrift. */

import { HOUR, MINUTE } from '../../ais/calendar.js';
import type { Position } from '../../ais/geodesy.js';
import { UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { DOING, type LogEntry, secondsOf, totalSeconds } from '../../ais/logbook/entry.js';
import { holdsCourse, isLying, metresMade, straightnessOf } from '../../ais/logbook/spells.js';
import { MAX_HEARD_SECONDS } from '../../ais/track.js';
import { densityOf, type FishingModel, fitModes, type Spell } from './modes.js';

/** While she fishes, she is out of her working mode for this share of the time: she turns, and shoots her gear again. */
const OTHER_SHARE_OF_FISHING = 0.15;
/** Reports that are closer than this are one piece of evidence. */
const EVIDENCE_SECONDS = 2 * MINUTE;
/** How much evidence it takes to begin or end a bout, as the logarithm of the odds. */
const SWITCH_COST = 2.5;
/** Wind and current carry a boat slowly, and nearly straight. No haul goes on like that for a whole night. */
const ADRIFT = { straightness: 0.7, seconds: 8 * HOUR };

type IsInHarbour = (place: Position) => boolean;

/** The entries of a log without gaps in which she may have been fishing, by the place and by how she moved. */
export function spellsAtSea(log: LogEntry[], isInHarbour: IsInHarbour): Map<LogEntry, Spell> {
  const adrift = new Set(longDrifts(log));
  const spells = new Map<LogEntry, Spell>();
  for (const [index, entry] of log.entries()) {
    const isIdle = adrift.has(entry) || isLying(entry);
    if (secondsOf(entry) === 0 || entry.doing === DOING.lost || isIdle || isInHarbour(entry)) continue;
    // A silence is evidence for what lies around it, but does not show her habits.
    const hours = isSilent(entry) ? 0 : secondsOf(entry) / HOUR;
    spells.set(entry, { knots: entry.knots, isStraight: holdsCourse(log, index), hours });
  }
  return spells;
}

const isSilent = (entry: LogEntry): boolean => entry.reports === 0 && secondsOf(entry) > MAX_HEARD_SECONDS;

/** Marks the entries of a log without gaps. `usual` is the model of the sea's fleet, from which her own is fitted. */
export function markFishing(log: LogEntry[], usual: FishingModel, isInHarbour: IsInHarbour): void {
  const spells = spellsAtSea(log, isInHarbour);
  const own = fitModes([...spells.values()], usual);
  const entries = log.filter((entry) => secondsOf(entry) > 0);
  const evidence = entries.map((entry) => evidenceOf(entry, spells.get(entry), own));
  for (const [index, isFishing] of likeliestStates(evidence).entries()) {
    const entry = entries[index];
    if (!isFishing || isSilent(entry)) continue;
    entry.metres = metresMade(entry);
    entry.doing = DOING.fishing;
  }
}

/** The logarithm of the odds that she was fishing. */
function evidenceOf(entry: LogEntry, spell: Spell | undefined, { working, steaming, other }: FishingModel): number {
  if (!spell) return Number.NEGATIVE_INFINITY;
  const otherDensity = densityOf(other, spell);
  const ifFishing = (1 - OTHER_SHARE_OF_FISHING) * densityOf(working, spell) + OTHER_SHARE_OF_FISHING * otherDensity;
  const ifNot = (densityOf(steaming, spell) + otherDensity) / 2;
  const pieces = Math.min(Math.max(1, entry.reports), secondsOf(entry) / EVIDENCE_SECONDS);
  return pieces * Math.log(ifFishing / ifNot);
}

/** The Viterbi algorithm for two states: whether she fished in each entry, given that every change has a cost. */
function likeliestStates(evidence: number[]): boolean[] {
  // How much likelier the best account that ends in fishing is than the best that does not.
  const leads: number[] = [];
  let lead = 0;
  for (const each of evidence) {
    lead = each + Math.max(-SWITCH_COST, Math.min(SWITCH_COST, lead));
    leads.push(lead);
  }
  const states: boolean[] = new Array(evidence.length);
  let isFishing = lead > 0;
  for (let index = evidence.length - 1; index >= 0; index--) {
    if (Math.abs(leads[index]) > SWITCH_COST) isFishing = leads[index] > 0;
    states[index] = isFishing;
  }
  return states;
}

/** The entries in which she lay to, as seiners do at night. Silences count, since such boats are mostly heard by satellite. */
function longDrifts(log: LogEntry[]): LogEntry[] {
  const stretches: LogEntry[][] = [[]];
  for (const entry of log) {
    if (entry.knots >= UNDER_WAY_KNOTS) stretches.push([]);
    else stretches[stretches.length - 1].push(entry);
  }
  const isDrift = (stretch: LogEntry[]): boolean =>
    totalSeconds(stretch) >= ADRIFT.seconds && straightnessOf(stretch) >= ADRIFT.straightness;
  return stretches.filter(isDrift).flat();
}
