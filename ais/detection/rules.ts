/** All the rules together, and what they say of whole episodes. */

import { groupBy, groupByEach } from '../../util/collections.js';
import { roundTo } from '../../util/statistics.js';
import { describeDuration, MINUTE } from '../calendar.js';
import * as rules from '../rules/index.js';
import { type Detection, type Episode, vesselsOf } from './episodes.js';
import { DURATION, neighbourhoodOf, type Rule, type RuleSettings, scoreFor, thresholdsOf } from './rule.js';

/** The gravest first. */
export const RULES: Rule[] = Object.values<Rule>(rules).sort((a, b) => b.score - a.score || (a.kind < b.kind ? -1 : 1));
export const ANOMALY_KINDS = RULES.map(({ kind }) => kind);
export const ruleOf = (kind: string): Rule => RULES[ANOMALY_KINDS.indexOf(kind)];

/** Undefined if the episode is too short to be one of its kind. */
export function finishEpisode<Found extends Detection>(episode: Found, settings: RuleSettings): Found | undefined {
  const rule = ruleOf(episode.kind);
  const seconds = episode.end - episode.start;
  const finished = { ...episode, reason: episode.reason.replace(DURATION, describeDuration(seconds)) };
  if (!rule.minSeconds) return finished;
  const severity = seconds / rule.minSeconds(thresholdsOf(rule, settings));
  return severity >= 1 ? { ...finished, score: scoreFor(episode.score, severity) } : undefined;
}

/** What happens again and again in one place, or to one vessel, is how things are done there, and no anomaly. */
function routineAmong(episodes: Episode[], settings: RuleSettings): Set<Episode> {
  const ofKind = groupBy(episodes, ({ kind }) => kind);
  const routine = new Set<Episode>();
  for (const rule of RULES) {
    const routines = rule.routines?.(thresholdsOf(rule, settings)) ?? [];
    for (const { limit, groupsOf, occasionOf } of routines) {
      for (const group of groupByEach(ofKind.get(rule.kind) ?? [], groupsOf).values()) {
        const occasions = new Set(group.map(occasionOf));
        if (occasions.size < limit) continue;
        for (const episode of group) routine.add(episode);
      }
    }
  }
  return routine;
}

export const PRIORITIES = ['high', 'medium', 'low'] as const;
export type Priority = (typeof PRIORITIES)[number];

export function priorityOf({ kind, score }: Pick<Detection, 'kind' | 'score'>): Priority {
  // The model tells that something is rare, not that anyone is in danger, so its priority is never high.
  if (score >= 5 && kind !== 'autoencoder') return 'high';
  return score >= 3.5 ? 'medium' : 'low';
}

/** A symptom may show this long before or after its cause. */
export const SYMPTOM_SECONDS = 30 * MINUTE;

export const explains = (cause: string, symptom: string): boolean =>
  ruleOf(cause)?.explains?.includes(symptom) === true;

function withoutSymptoms(episodes: Episode[]): Episode[] {
  const causes = groupByEach(
    episodes.filter(({ kind }) => ruleOf(kind).explains),
    vesselsOf,
  );
  const isCause = (cause: Episode, { kind, start, end }: Episode): boolean =>
    explains(cause.kind, kind) && start <= cause.end + SYMPTOM_SECONDS && end >= cause.start - SYMPTOM_SECONDS;
  return episodes.filter(
    (episode) => !vesselsOf(episode).some((mmsi) => causes.get(mmsi)?.some((cause) => isCause(cause, episode))),
  );
}

/** Makes the list of anomalies from finished episodes: combines related ones, and leaves out symptoms and routine ones. */
export function settleEpisodes(finished: Episode[], settings: RuleSettings): Episode[] {
  const combined = RULES.reduce(
    (episodes, rule) => rule.combine?.(episodes, thresholdsOf(rule, settings)) ?? episodes,
    finished,
  );
  // A routine cause still explains its symptoms.
  const routine = routineAmong(combined, settings);
  const listed = withoutSymptoms(combined).filter((episode) => !routine.has(episode));
  const placeOf = (episode: Episode): string => `${episode.kind}/${neighbourhoodOf(episode)}`;
  const vesselsHere = new Map(
    [...groupBy(combined, placeOf)].map(([place, all]) => [place, new Set(all.map(({ mmsi }) => mmsi)).size]),
  );
  // The more vessels it happens to in one place, the less it says about each. The model's scores are rates already.
  return listed.map((episode) => {
    if (episode.kind === 'autoencoder') return episode;
    const vessels = vesselsHere.get(placeOf(episode)) ?? 1;
    return { ...episode, score: roundTo(episode.score - 0.3 * Math.log10(vessels), 4) };
  });
}
