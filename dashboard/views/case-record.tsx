/** What analysts have said of a case, and the fields to say more. */

import type { JSX } from 'preact';
import type { CaseEntry, CaseState } from '../../web-api/client.js';
import { api, Loaded, useAnswer } from '../answers.js';
import { Field } from '../parts/fields.js';
import { Card } from '../parts/layout.js';
import { formatTime } from '../wording.js';

const UNTOUCHED: CaseState = { verdict: null, note: null, assignee: null };

function describeChange({ verdict, note, assignee }: CaseEntry, before: CaseState = UNTOUCHED): string {
  const changes = [
    verdict !== before.verdict && `${verdict ?? 'reopened'} it`,
    assignee !== before.assignee && (assignee ? `assigned it to ${assignee}` : 'unassigned it'),
    note !== before.note && (note ? `noted “${note}”` : 'removed the note'),
  ];
  return changes.filter(Boolean).join(' and ') || 'changed nothing';
}

interface Props {
  id: string;
  /** Changes whenever any case does. */
  edition: number;
  onChange(changes: Partial<CaseState>): void;
}

export function CaseRecord({ id, edition, onChange }: Props): JSX.Element {
  const found = useAnswer(() => api.anomaly(id), [id, edition], { keep: true });
  return (
    <Loaded answer={found}>
      {({ history, verdict, isReopened, ...state }) => (
        <Card title={`Case: ${verdict ?? 'open'}`}>
          <p class="muted">Id {state.id}</p>
          {isReopened && <p>It is open again, because it has grown graver since the last verdict.</p>}
          <div class="fields screen-only">
            {(['assignee', 'note'] as const).map((name) => (
              <Field key={`${name} ${state[name]}`} label={name === 'note' ? 'Note' : 'Assignee'}>
                <input
                  size={name === 'note' ? 60 : 18}
                  maxLength={name === 'note' ? 2000 : 200}
                  defaultValue={state[name] ?? ''}
                  onChange={({ currentTarget }) => onChange({ [name]: currentTarget.value.trim() || null })}
                />
              </Field>
            ))}
          </div>
          <ol class="history" aria-label="History">
            {history.map((entry, at) => (
              <li key={at}>
                <span class="muted">{formatTime(entry.when)} UTC</span> <b>{entry.who ?? 'Someone'}</b>{' '}
                {describeChange(entry, history[at - 1])}
              </li>
            ))}
          </ol>
        </Card>
      )}
    </Loaded>
  );
}
