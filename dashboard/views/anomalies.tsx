import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { About, Anomaly } from '../../web-api/client.js';
import { Link, navigate, useAddress, useFilters } from '../address.js';
import { api, firstItems, Loaded, useAnswer } from '../answers.js';
import { AddressSelect, Field, optionsOf } from '../parts/fields.js';
import { Card, Tag } from '../parts/layout.js';
import { formatTime, labelOf } from '../wording.js';
import { AnomalyDetail } from './anomaly-detail.js';

const PAGE_ITEMS = 100;

export function Anomalies({ about }: { about: About }): JSX.Element {
  const { id, kind, priority, verdict, minScore } = useAddress();
  const query = { ...useFilters(), kind, priority, verdict, minScore: minScore ? Number(minScore) : undefined };
  const [most, setMost] = useState(PAGE_ITEMS);
  const list = useAnswer(
    () => firstItems((paging) => api.anomalies({ ...query, ...paging, limit: Math.min(1000, most + 1) }), most + 1),
    [query, most],
    { keep: true },
  );
  const [dragged, setDragged] = useState<string>();
  const selected = id ?? list.value?.[0]?.id;

  return (
    <>
      <Card title="Strangest first" span={4}>
        <div class="fields">
          <AddressSelect label="Kind" name="kind">
            {optionsOf(
              about.kinds.map(({ kind }) => kind),
              labelOf,
            )}
          </AddressSelect>
          <AddressSelect label="Priority" name="priority">
            {optionsOf(['high', 'medium', 'low'], labelOf)}
          </AddressSelect>
          <AddressSelect label="Verdict" name="verdict">
            {optionsOf(['none', 'confirmed', 'dismissed'], labelOf)}
          </AddressSelect>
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
        </div>
        <Loaded answer={list} empty="No anomalies match these filters.">
          {(anomalies) => (
            <>
              <AnomalyList anomalies={anomalies.slice(0, most)} selected={selected} />
              {anomalies.length > most && (
                <button type="button" onClick={() => setMost(2 * most)}>
                  Show more
                </button>
              )}
            </>
          )}
        </Loaded>
      </Card>
      <div class="stack span-8">
        {selected && <AnomalyDetail key={selected} id={selected} about={about} onJudged={list.reload} />}
      </div>
    </>
  );
}

/** From another view, its links lead to this one. */
export function AnomalyList({ anomalies, selected }: { anomalies: Anomaly[]; selected?: string }): JSX.Element {
  return (
    <ol class="choices" aria-label="Anomalies">
      {anomalies.map(({ id, title, priority, place, score, mmsi, startTime, reason, verdict }) => (
        <li key={id}>
          <Link view={selected ? undefined : 'anomalies'} to={{ id }} current={id === selected}>
            <span class="score">{score.toFixed(2)}</span>
            <b>{title}</b> {mmsi} {priority === 'high' && <Tag word={priority} />} {verdict && <Tag word={verdict} />}
            <small>{[formatTime(startTime), place, reason].filter(Boolean).join(' · ')}</small>
          </Link>
        </li>
      ))}
    </ol>
  );
}
