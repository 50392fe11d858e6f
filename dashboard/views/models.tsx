import type { JSX } from 'preact';
import { describeRange } from '../../ais/calendar.js';
import { median } from '../../ais/statistics.js';
import type { Model, MonthDrift } from '../../web-api/client.js';
import { api, firstItems, Loaded, useAnswer } from '../answers.js';
import { Card, Table, Tag } from '../parts/layout.js';
import { labelOf } from '../wording.js';

/** `round` changes when a run has ended. */
export function ModelsCard({ round }: { round: number }): JSX.Element {
  const models = useAnswer(() => firstItems(api.models), [round], { keep: true });
  const describeMetrics = ({ metrics }: Model): string =>
    Object.entries(metrics)
      .map(([name, value]) => `${labelOf(name)} ${typeof value === 'number' ? Number(value.toPrecision(4)) : value}`)
      .join(' · ');
  return (
    <Card title="Model versions">
      <Loaded answer={models} empty="No model has been trained yet.">
        {(rows) => (
          <Table
            rows={rows}
            columns={{
              Model: ({ kind, route, sea }) =>
                route ?? [kind === 'arrival' ? 'Arrivals' : 'Autoencoder', sea].filter(Boolean).join(', '),
              Version: ({ version }) => <span class="nowrap">{version}</span>,
              State: ({ active }) => active && <Tag word="active" />,
              'Trained on': ({ trainedFrom: from, trainedTo: to }) => describeRange({ from, to }),
              Metrics: describeMetrics,
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}

export function DriftCard({ round }: { round: number }): JSX.Element {
  const drift = useAnswer(() => firstItems(api.drift), [round], { keep: true });
  const mostChanged = ({ features }: MonthDrift): [string, number] | undefined =>
    Object.entries(features).sort((a, b) => b[1] - a[1])[0];
  return (
    <Card title="Drift">
      <Loaded answer={drift} empty="No month has been scored yet.">
        {(months) => (
          <>
            <Table
              rows={months}
              columns={{
                Month: ({ month }) => month,
                'Flags in 1,000 h': ({ flagsPer1000Hours }) => flagsPer1000Hours,
                'Most changed feature': (month) => mostChanged(month)?.[0],
                PSI: (month) => mostChanged(month)?.[1],
                'Travel-time error (%)': ({ routes }) =>
                  routes.length > 0 ? 100 * median(routes.map(({ relativeRmse }) => relativeRmse)) : null,
              }}
            />
            <p class="muted">
              A population stability index (PSI) over 0.25 is usually read as a change. The error is the median over
              routes.
            </p>
          </>
        )}
      </Loaded>
    </Card>
  );
}
