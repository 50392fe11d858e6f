/** High means that someone should be woken, and medium that a watchkeeper would be glad to have seen it. */

export const PRIORITIES = ['high', 'medium', 'low'] as const;
export type Priority = (typeof PRIORITIES)[number];

const HIGH_SCORE = 5;
const MEDIUM_SCORE = 3.5;
/** Scores have four decimals. */
export const HIGHEST_LOW_SCORE = 3.4999;

export function priorityOf(score: number): Priority {
  if (score >= HIGH_SCORE) return 'high';
  return score >= MEDIUM_SCORE ? 'medium' : 'low';
}

export const isMoreUrgent = (priority: Priority, than: Priority): boolean =>
  PRIORITIES.indexOf(priority) < PRIORITIES.indexOf(than);
