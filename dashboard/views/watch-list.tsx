/** The vessels that analysts keep an eye on. */

import type { JSX } from 'preact';
import { Link } from '../address.js';
import { api, firstItems, Loaded, useAction, useAnswer } from '../answers.js';
import { Field } from '../parts/fields.js';
import { Card, Table, VesselLink } from '../parts/layout.js';
import { useVesselNames } from '../vessel-names.js';

const MAX_WATCHED = 10_000;
const MAX_SHOWN = 200;

export function WatchButton({ mmsi }: { mmsi: string }): JSX.Element {
  const listed = useAnswer(
    async () => (await firstItems(api.watchList, MAX_WATCHED)).some((each) => each.mmsi === mmsi),
    [mmsi],
  );
  const action = useAction();
  const toggle = (): void =>
    action.run(() => (listed.value ? api.removeWatched(mmsi) : api.addWatched(mmsi)).then(listed.reload));
  return (
    <>
      <button
        type="button"
        class="small screen-only"
        aria-pressed={Boolean(listed.value)}
        disabled={listed.value === undefined}
        onClick={toggle}
      >
        {listed.value ? 'Watched' : 'Watch'}
      </button>
      {action.failure}
    </>
  );
}

export function WatchListCard(): JSX.Element {
  const list = useAnswer(() => api.watchList({ limit: MAX_SHOWN }), []);
  const nameOf = useVesselNames(list.value?.items.map(({ mmsi }) => mmsi) ?? []);
  const action = useAction();
  const add = action.submit(({ mmsi, note }) => api.addWatched(mmsi.trim(), note || undefined).then(list.reload));
  return (
    <Card title="Watch list">
      <form key={list.value?.items.length} class="fields" onSubmit={add}>
        <Field label="MMSI">
          <input name="mmsi" required size={10} maxLength={64} />
        </Field>
        <Field label="Why">
          <input name="note" size={24} maxLength={2000} />
        </Field>
        <button type="submit">Add</button>
      </form>
      {action.failure}
      <Loaded answer={list} empty="No vessel is watched. Add one here, or press Watch beside its name.">
        {({ items, nextCursor }) => (
          <>
            <Table
              rows={items}
              columns={{
                Vessel: ({ mmsi }) => <VesselLink mmsi={mmsi} name={nameOf(mmsi)} />,
                Why: ({ note }) => note,
                By: ({ addedBy }) => addedBy,
                Change: ({ mmsi }) => (
                  <button
                    type="button"
                    class="small"
                    onClick={() => action.run(() => api.removeWatched(mmsi).then(list.reload))}
                  >
                    Remove
                  </button>
                ),
              }}
            />
            <p>
              {nextCursor && `These are the latest ${MAX_SHOWN}. `}
              <Link view="anomalies" to={{ watched: 'true' }}>
                Their findings
              </Link>
            </p>
          </>
        )}
      </Loaded>
      <p class="muted">
        <code>wakeline alerts add NAME URL --watch-list</code> sends their findings and port visits to a webhook.
      </p>
    </Card>
  );
}
