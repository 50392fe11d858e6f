/** Asking the API, and what a view shows meanwhile and when it fails. */

import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../util/errors.js';
import { everyItem, type Page, type Paging, WakelineClient } from '../web-api/client.js';

export const api = new WakelineClient({ url: '' });

export interface Answer<Value> {
  value?: Value;
  error?: unknown;
  reload(): void;
}

/** Asks again whenever `inputs` change. With `keep`, the old value stays until the new one has come. */
export function useAnswer<Value>(ask: () => Promise<Value>, inputs: unknown[], { keep = false } = {}): Answer<Value> {
  const key = JSON.stringify(inputs);
  const [state, setState] = useState<{ key?: string; value?: Value; error?: unknown }>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let isCurrent = true;
    const settle = (outcome: { value?: Value; error?: unknown }): void => {
      if (isCurrent) setState({ key, ...outcome });
    };
    ask().then(
      (value) => settle({ value }),
      (error: unknown) => settle({ error }),
    );
    return () => {
      isCurrent = false;
    };
  }, [key, round]);
  return { ...(keep || state.key === key ? state : {}), reload: () => setRound((count) => count + 1) };
}

/** A list's first `most` items, over as many pages as that takes. */
export async function firstItems<Item>(list: (paging: Paging) => Promise<Page<Item>>, most = 5000): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of everyItem(list)) {
    items.push(item);
    if (items.length >= most) break;
  }
  return items;
}

export function Failure({ error, retry }: { error: unknown; retry?: () => void }): JSX.Element {
  return (
    <p class="error" role="alert">
      {error instanceof TypeError ? 'The server does not answer. Is “wakeline up” still running?' : messageOf(error)}{' '}
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </p>
  );
}

/** `empty` is said in place of a list without items. */
export function Loaded<Value>(props: {
  answer: Answer<Value>;
  empty?: ComponentChildren;
  children: (value: Value) => ComponentChildren;
}): ComponentChildren {
  const { value, error, reload } = props.answer;
  if (error) return <Failure error={error} retry={reload} />;
  if (value === undefined)
    return (
      <p class="notice" role="status" aria-busy="true">
        Loading…
      </p>
    );
  const items = Array.isArray(value) ? value : (value as Partial<Page<unknown>> | null)?.items;
  return props.empty && items?.length === 0 ? <p class="notice">{props.empty}</p> : props.children(value);
}

export interface Action {
  run(work: () => Promise<unknown>): void;
  /** For a form, whose fields `work` is given. */
  submit(work: (fields: Record<string, string>) => Promise<unknown>): (event: SubmitEvent) => void;
  isBusy: boolean;
  failure?: JSX.Element;
}

/** Something that the user asks for, one at a time. */
export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  const run: Action['run'] = (work) => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: unknown) => setState({ isBusy: false, error }),
    );
  };
  const submit: Action['submit'] = (work) => (event) => {
    event.preventDefault();
    run(() => work(Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Record<string, string>));
  };
  return { run, submit, isBusy: state.isBusy, failure: state.error ? <Failure error={state.error} /> : undefined };
}
