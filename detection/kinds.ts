/** All kinds of signal together. */

import { describeDuration } from '../ais/calendar.js';
import type { SettingGroups } from '../ais/settings.js';
import { DURATION, type Kind, scoreFor, thresholdsOf } from './kind.js';
import type { Detection, Nature } from './signal.js';
import * as signals from './signals/index.js';

/** The gravest first. */
export const KINDS: Kind[] = Object.values<Kind>(signals).sort(
  (a, b) => b.gravity - a.gravity || (a.kind < b.kind ? -1 : 1),
);
export const ANOMALY_KINDS = KINDS.map(({ kind }) => kind);

const BY_NAME = new Map(KINDS.map((each) => [each.kind, each]));

export const kindOf = ({ kind }: { kind: string }): Kind => BY_NAME.get(kind) as Kind;

export const natureOf = (signal: Detection): Nature | undefined => signal.nature ?? kindOf(signal).nature;

/** How long a signal of this kind must last. */
export function minSecondsOf(signal: Detection, settings: SettingGroups): number {
  const kind = kindOf(signal);
  return kind.minSeconds?.(thresholdsOf(kind, settings)) ?? 0;
}

/** Completes a signal whose detections are all merged. Undefined if it is too short to be one of its kind. */
export function finishSignal<Found extends Detection>(signal: Found, settings: SettingGroups): Found | undefined {
  const seconds = signal.end - signal.start;
  const minSeconds = minSecondsOf(signal, settings);
  if (seconds < minSeconds) return undefined;
  const reason = signal.reason.replace(DURATION, describeDuration(seconds));
  const score = minSeconds > 0 ? scoreFor(signal.score, Math.sqrt(seconds / minSeconds)) : signal.score;
  return { ...signal, reason, score };
}
