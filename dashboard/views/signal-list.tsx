/** An incident's evidence, in order of time. */

import type { JSX } from 'preact';
import type { Case } from '../../web-api/client.js';
import { Tag } from '../parts/layout.js';
import { formatTime } from '../wording.js';

/** A faulty receiver makes hundreds. */
const MAX_SHOWN = 12;

export function SignalList({ signals }: Pick<Case, 'signals'>): JSX.Element {
  const gravest = signals.toSorted((a, b) => b.score - a.score).slice(0, MAX_SHOWN);
  const shown = signals.filter((signal) => gravest.includes(signal));
  return (
    <>
      <h3>
        {shown.length < signals.length ? `The ${shown.length} gravest of its ${signals.length} signals` : 'Its signals'}
      </h3>
      <ol class="history" aria-label="Signals">
        {shown.map(({ startTime, priority, title, mmsi, otherMmsi, reason }, at) => (
          <li key={at}>
            <span class="muted">{formatTime(startTime)} UTC</span> <Tag word={priority} /> <b>{title}</b>{' '}
            <span class="muted">{[mmsi, otherMmsi].filter(Boolean).join(' and ')}</span> {reason}.
          </li>
        ))}
      </ol>
    </>
  );
}
