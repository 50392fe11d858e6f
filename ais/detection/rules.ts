/** All the rules together, and what they say of whole episodes. */

import { describeDuration } from '../calendar.js';
import * as rules from '../rules/index.js';
import type { Detection, Episode } from './episodes.js';
import { DURATION, type Rule, type RuleSettings, scoreFor, thresholdsOf } from './rule.js';

/** The gravest first. */
export const RULES: Rule[] = Object.values<Rule>(rules).sort((a, b) => b.score - a.score || (a.kind < b.kind ? -1 : 1));
export const ANOMALY_KINDS = RULES.map(({ kind }) => kind);
export const ruleOf = (kind: string): Rule => RULES[ANOMALY_KINDS.indexOf(kind)];

/** Undefined if the episode is too short to be one of its kind. */
export function finishEpisode<Found extends Detection>(episode: Found, settings: RuleSettings): Found | undefined {
  const [rule, seconds] = [ruleOf(episode.kind), episode.end - episode.start];
  const finished = { ...episode, reason: episode.reason.replace(DURATION, describeDuration(seconds)) };
  if (!rule.minSeconds) return finished;
  const severity = seconds / rule.minSeconds(thresholdsOf(rule, settings));
  return severity >= 1 ? { ...finished, score: scoreFor(rule, severity) } : undefined;
}

/** What happens again and again in one place, or to one vessel, is how things are done there, and no anomaly. */
export function routineAmong(episodes: Episode[], settings: RuleSettings): (episode: Episode) => boolean {
  const occasions = new Map<string, Set<unknown>>();
  const groupOf = (episode: Episode): string => `${episode.kind}/${ruleOf(episode.kind).routine?.groupOf(episode)}`;
  for (const episode of episodes) {
    const [{ routine }, group] = [ruleOf(episode.kind), groupOf(episode)];
    if (routine) occasions.set(group, (occasions.get(group) ?? new Set()).add(routine.occasionOf(episode)));
  }
  return (episode) => {
    const rule = ruleOf(episode.kind);
    return (occasions.get(groupOf(episode))?.size ?? 0) >= (rule.routine?.limit(thresholdsOf(rule, settings)) ?? 1);
  };
}
