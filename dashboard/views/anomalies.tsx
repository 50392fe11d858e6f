import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { About } from '../../web-api/client.js';
import { navigate, useAddress, useFilters } from '../address.js';
import { api, firstItems, Loaded, useAnswer } from '../answers.js';
import { AnomalyList } from '../parts/anomaly-list.js';
import { AddressInput, AddressSelect, Field, optionsOf } from '../parts/fields.js';
import { Card } from '../parts/layout.js';
import { labelOf } from '../wording.js';
import { AnomalyDetail } from './anomaly-detail.js';
import { CaseRecord } from './case-record.js';
import { useQueue } from './queue.js';

const PAGE_ITEMS = 100;

export function Anomalies({ about }: { about: About }): JSX.Element {
  const { id, kind, priority, verdict, assignee, minScore, zone, watched } = useAddress();
  const query = {
    ...useFilters(),
    kind,
    priority,
    verdict,
    assignee,
    zone,
    watched: watched ? true : undefined,
    minScore: minScore ? Number(minScore) : undefined,
  };
  const [most, setMost] = useState(PAGE_ITEMS);
  const list = useAnswer(
    () => firstItems((paging) => api.anomalies({ ...query, ...paging, limit: Math.min(1000, most + 1) }), most + 1),
    [query, most],
    { keep: true },
  );
  const [dragged, setDragged] = useState<string>();
  const selected = id ?? list.value?.[0]?.id;
  const [edition, setEdition] = useState(0);
  const queue = useQueue(list.value ?? [], () => {
    list.reload();
    setEdition((count) => count + 1);
  });

  return (
    <>
      <Card title="Strangest first" span={4}>
        <div class="fields">
          <AddressSelect label="Kind" name="kind">
            {optionsOf(
              about.kinds.map(({ kind }) => kind),
              (name) => about.kinds.find((each) => each.kind === name)?.title ?? name,
            )}
          </AddressSelect>
          <AddressSelect label="Priority" name="priority">
            {optionsOf(['high', 'medium', 'low'], labelOf)}
          </AddressSelect>
          <AddressSelect label="Verdict" name="verdict">
            {optionsOf(['none', 'confirmed', 'dismissed'], labelOf)}
          </AddressSelect>
          <AddressInput label="Assigned to" name="assignee" size={10} />
          <Field label={`Least score: ${dragged ?? minScore ?? 'any'}`}>
            <input
              type="range"
              min={2}
              max={7}
              step={0.05}
              value={dragged ?? minScore ?? 2}
              onInput={({ currentTarget }) => setDragged(currentTarget.value)}
              onChange={({ currentTarget: { value } }) => {
                setDragged(undefined);
                navigate({ minScore: value === '2' ? undefined : value }, 'replace');
              }}
            />
          </Field>
          {(zone || watched) && (
            <button type="button" aria-pressed onClick={() => navigate({ zone: undefined, watched: undefined })}>
              Only of {zone ?? 'watched vessels'} ×
            </button>
          )}
        </div>
        <Loaded answer={list} empty="No anomalies match these filters. Widen or clear them.">
          {(anomalies) => (
            <>
              <AnomalyList anomalies={anomalies.slice(0, most)} selected={selected} ticks={queue.ticks} />
              {anomalies.length > most && (
                <button type="button" onClick={() => setMost(2 * most)}>
                  Show more
                </button>
              )}
            </>
          )}
        </Loaded>
      </Card>
      <div class={`stack span-8 printed ${id ? 'first-on-phone' : ''}`}>
        {selected && (
          <>
            {queue.toolbar}
            <AnomalyDetail key={selected} id={selected} about={about} />
            <CaseRecord
              key={`record ${selected}`}
              id={selected}
              edition={edition}
              onChange={(changes) => queue.change(selected, changes)}
            />
          </>
        )}
      </div>
    </>
  );
}
