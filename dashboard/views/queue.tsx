/** Working through cases by keyboard. A key acts at once; the changes are sent in order behind it. */

import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Anomaly, CaseState } from '../../web-api/client.js';
import { navigate, readAddress } from '../address.js';
import { api, Failure } from '../answers.js';
import { optionsOf } from '../parts/fields.js';

const REASONS = ['Faulty reports', 'Known and permitted', 'Ordinary work', 'Weather'];

/** The cases as they were before it, and the exemption that it made. */
interface Step {
  before: Anomaly[];
  exemption?: number;
}

export interface Queue {
  toolbar: JSX.Element;
  ticks: { ids: string[]; toggle(id: string): void };
  change(id: string, changes: Partial<CaseState>): void;
}

export function useQueue(anomalies: Anomaly[], onChanged: () => void): Queue {
  const [ticked, setTicked] = useState<string[]>([]);
  const [dismissing, setDismissing] = useState<string[]>();
  const [{ said, error }, setOutcome] = useState<{ said?: string; error?: unknown }>({});
  const sending = useRef(Promise.resolve());
  const undoable = useRef<Step[]>([]);
  const reason = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => reason.current?.focus(), [dismissing]);

  const send = (work: () => Promise<string>): void => {
    sending.current = sending.current
      .then(work)
      .then(
        (done) => setOutcome({ said: done }),
        (failure: unknown) => setOutcome({ error: failure }),
      )
      .then(onChanged);
  };
  const current = (): string | undefined => readAddress().id ?? anomalies[0]?.id;
  const chosen = (): string[] => {
    if (ticked.length > 0) return ticked;
    const id = current();
    return id === undefined ? [] : [id];
  };
  const move = (by: number): void => {
    const next = anomalies[anomalies.findIndex(({ id }) => id === current()) + by];
    navigate({ id: next?.id ?? current() }, 'replace');
  };
  const toggle = (id = current()): void =>
    setTicked((ids) => (id === undefined || ids.includes(id) ? ids.filter((each) => each !== id) : [...ids, id]));

  const judge = (ids: string[], verdict: Anomaly['verdict'], why?: string): void => {
    if (ids.length === 0) return;
    move(verdict && ids.includes(current() as string) ? 1 : 0);
    setTicked([]);
    send(async () => {
      const before: Anomaly[] = [];
      undoable.current.push({ before });
      for (const id of ids) {
        const old = await api.anomaly(id);
        await api.changeCase(id, { verdict, note: why ? [old.note, why].filter(Boolean).join(' · ') : undefined });
        before.push(old);
      }
      return `${ids.length === 1 ? before[0].title : `${ids.length} cases`}: ${verdict ?? 'reopened'}.`;
    });
  };
  const exempt = (scope: 'vessel' | 'place', anomaly = current()): void => {
    if (anomaly === undefined) return;
    move(1);
    send(async () => {
      const old = await api.anomaly(anomaly);
      const { id, description, dismissed } = await api.addExemption({ anomaly, scope });
      undoable.current.push({ before: [old], exemption: id });
      return `${description}. Dismissed it${dismissed > 0 ? ` and ${dismissed} more` : ''}.`;
    });
  };
  const undo = (): void =>
    send(async () => {
      const { before = [], exemption } = undoable.current.pop() ?? {};
      if (exemption) await api.removeExemption(exemption);
      for (const { id, verdict, note } of before) await api.changeCase(id, { verdict, note });
      if (before.length > 0) navigate({ id: before[0].id }, 'replace');
      return before.length > 0 ? 'Undone.' : 'There is nothing to undo.';
    });

  const commands: Record<string, [label: string, act: () => void]> = {
    k: ['Previous', () => move(-1)],
    j: ['Next', () => move(1)],
    c: ['Confirm', () => judge(chosen(), 'confirmed')],
    d: ['Dismiss', () => setDismissing(chosen())],
    v: ['Normal for vessel', () => exempt('vessel')],
    h: ['Normal here', () => exempt('place')],
    r: ['Reopen', () => judge(chosen(), null)],
    u: ['Undo', undo],
    x: ['Tick', () => toggle()],
    p: ['Print', () => print()],
  };
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key === 'Escape') setDismissing(undefined);
      const isTyping = (event.target as Element).matches('select, textarea, input:not([type=checkbox], [type=range])');
      // A key that is held down may browse, but not judge one case after another.
      const isHeld = event.repeat && !'jk'.includes(event.key);
      if (isTyping || isHeld || event.ctrlKey || event.metaKey || event.altKey || !commands[event.key]) return;
      event.preventDefault();
      const [, act] = commands[event.key];
      act();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  });

  const dismiss = (event: SubmitEvent): void => {
    event.preventDefault();
    judge(dismissing ?? [], 'dismissed', reason.current?.value.trim());
    setDismissing(undefined);
  };
  const toolbar = (
    <div class="card stack screen-only">
      <div class="fields keys">
        {Object.entries(commands).map(([key, [label, act]]) => (
          <button key={key} type="button" aria-keyshortcuts={key} onClick={act}>
            {label} <kbd>{key}</kbd>
          </button>
        ))}
        <output class="muted">{ticked.length > 0 ? `${ticked.length} ticked` : said}</output>
      </div>
      {dismissing && (
        <form class="fields" onSubmit={dismiss}>
          <input ref={reason} aria-label="Reason" placeholder="Reason" list="reasons" size={36} maxLength={200} />
          <datalist id="reasons">{optionsOf(REASONS)}</datalist>
          <button type="submit" class="primary">
            Dismiss {dismissing.length === 1 ? 'it' : `all ${dismissing.length}`} <kbd>Enter</kbd>
          </button>
          <button type="button" onClick={() => setDismissing(undefined)}>
            Cancel <kbd>Esc</kbd>
          </button>
        </form>
      )}
      {error ? <Failure error={error} /> : undefined}
    </div>
  );
  const change: Queue['change'] = (id, changes) => send(() => api.changeCase(id, changes).then(() => 'Saved.'));
  return { toolbar, ticks: { ids: ticked, toggle }, change };
}
