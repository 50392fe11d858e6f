/** All state is in the page's address, so that any view can be bookmarked or sent. */

import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { type Filters, queryString } from '../web-api/client.js';

export type Address = Record<string, string | undefined>;

/** These stay when the view changes. They mean what they do in the API, so `to` is not included. */
export const SHARED = ['from', 'to', 'bbox', 'class', 'mmsi'];

export const readAddress = (): Address => Object.fromEntries(new URLSearchParams(location.search));

export function useAddress(): Address {
  const [, setSearch] = useState(location.search);
  useEffect(() => {
    const update = (): void => setSearch(location.search);
    update();
    addEventListener('popstate', update);
    return () => removeEventListener('popstate', update);
  }, []);
  return readAddress();
}

function hrefWith(changes: Address): string {
  const now = readAddress();
  const kept = changes.view ? Object.fromEntries(SHARED.map((name) => [name, now[name]])) : now;
  return `/${queryString({ view: now.view, ...kept, ...changes })}`;
}

/** `replace` is for what changes too often to be worth a step of the back button. */
export function navigate(changes: Address, how: 'push' | 'replace' = 'push'): void {
  history[`${how}State`](null, '', hrefWith(changes));
  dispatchEvent(new PopStateEvent('popstate'));
}

export function Link(props: {
  view?: string;
  to?: Address;
  current?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  useAddress();
  const changes = { ...(props.view && { view: props.view }), ...props.to };
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    navigate(changes);
  };
  return (
    <a href={hrefWith(changes)} onClick={follow} aria-current={props.current || undefined}>
      {props.children}
    </a>
  );
}

/** The shared filters as the API takes them. */
export function useFilters(): Filters {
  const { from, to, bbox, mmsi, class: vesselClass } = useAddress();
  return { from, to, bbox, mmsi, vesselClass };
}
