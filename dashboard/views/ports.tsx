/** A port for its planner: who is coming, who lies there, and how busy it has been. */

import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { HOUR, isoTime } from '../../ais/calendar.js';
import type { InboundVessel, PortSummary, PortVisit } from '../../web-api/client.js';
import { Link, useAddress, useFilters } from '../address.js';
import { api, Loaded, useAction, useAnswer } from '../answers.js';
import { Chart } from '../parts/chart.js';
import { Card, Facts, Table, VesselLink } from '../parts/layout.js';
import { describeShip, formatHours, formatNumber, formatTime, secondsOf } from '../wording.js';

const percent = (share: number | null): string | null => (share === null ? null : `${Math.round(100 * share)}%`);
const hours = (value: number | null): string | null => (value === null ? null : formatHours(value));

export function PortList({ most, selected }: { most: number; selected?: string }): JSX.Element {
  const ports = useAnswer(() => api.busyPorts({ limit: most }), [most]);
  return (
    <Loaded answer={ports} empty="No vessel in the lake has visited a port yet.">
      {({ items }) => (
        <ul class="choices">
          {items.map(({ id, name, calls }) => (
            <li key={id}>
              <Link view="ports" to={{ port: id }} current={id === selected}>
                <b>{name}</b> <span class="muted">{formatNumber(calls)} calls</span>
              </Link>
            </li>
          ))}
        </ul>
      )}
    </Loaded>
  );
}

export function PortsView(): JSX.Element {
  const { port } = useAddress();
  const busiest = useAnswer(async () => port ?? (await api.busyPorts({ limit: 1 })).items[0]?.id, [port]);
  return (
    <>
      <Card title="Busiest ports" span={3}>
        <PortList most={100} selected={busiest.value} />
      </Card>
      <div class="stack span-9">{busiest.value && <PortDetail key={busiest.value} id={busiest.value} />}</div>
    </>
  );
}

function PortDetail({ id }: { id: string }): JSX.Element {
  const { from, to, vesselClass } = useFilters();
  const filters = { from, to, vesselClass };
  const summary = useAnswer(() => api.port(id, filters), [filters]);
  const inbound = useAnswer(() => api.inbound(id, { limit: 1000 }), []);
  return (
    <Loaded answer={summary}>
      {(port) => (
        <>
          <Card title={[port.name, port.locode].filter(Boolean).join(' · ')}>
            <Facts
              facts={{
                Inbound: inbound.value?.items.length,
                'At anchor': port.atAnchor.length,
                'At berth': port.atBerth.length,
                Calls: port.calls,
                'Median wait': hours(port.medianWaitHours),
                'Median time at berth': hours(port.medianBerthHours),
              }}
            />
            <p class="muted">Who is inbound or lies here is as of the last reports, whatever the filters.</p>
            <div class="fields">
              <CsvButton label="Inbound as CSV" name={`${id}-inbound`} load={() => api.portCsv(id, 'inbound')} />
              <CsvButton label="Visits as CSV" name={`${id}-visits`} load={() => api.portCsv(id, 'visits', filters)} />
            </div>
          </Card>
          <Card title="Inbound, soonest first">
            <Loaded answer={inbound} empty="No vessel is known to be on its way here.">
              {({ items }) => <InboundTable vessels={items} />}
            </Loaded>
          </Card>
          <div class="pair short">
            <Lying title="At anchor" visits={port.atAnchor} />
            <Lying title="At berth" visits={port.atBerth} />
          </div>
          {port.weeks.length > 0 && <Weeks weeks={port.weeks} />}
          <Accuracy accuracy={port.accuracy} />
        </>
      )}
    </Loaded>
  );
}

function InboundTable({ vessels }: { vessels: InboundVessel[] }): JSX.Element {
  const after = (time: string, count: number): string => formatTime(isoTime(secondsOf(time) + count * HOUR)).slice(5);
  return (
    <Table
      rows={vessels}
      columns={{
        Vessel: (ship) => <VesselLink mmsi={ship.mmsi} name={ship.name} />,
        'At berth (UTC)': ({ arrivalTime }) => <b class="nowrap">{formatTime(arrivalTime)}</b>,
        '80% interval': ({ reportTime, lowHours, highHours }) => (
          <span class="nowrap">
            {after(reportTime, lowHours)} to {after(reportTime, highHours)}
          </span>
        ),
        "Crew's ETA": ({ crewEta }) => (crewEta ? formatTime(crewEta) : '–'),
        'Chance of this port': ({ probability }) => percent(probability),
        'To go (nm)': ({ distanceNm }) => Math.round(distanceNm),
        Ship: (ship) => <span class="nowrap">{describeShip(ship)}</span>,
        'Last heard': ({ reportTime }) => formatTime(reportTime),
      }}
    />
  );
}

function Lying({ title, visits }: { title: string; visits: PortVisit[] }): JSX.Element {
  return (
    <Card title={title}>
      {visits.length === 0 ? (
        <p class="notice">Nobody.</p>
      ) : (
        <Table
          rows={visits}
          columns={{
            Vessel: (ship) => <VesselLink mmsi={ship.mmsi} name={ship.name} />,
            Ship: describeShip,
            'In port since (UTC)': ({ entryTime }) => formatTime(entryTime),
          }}
        />
      )}
    </Card>
  );
}

function Weeks({ weeks }: { weeks: PortSummary['weeks'] }): JSX.Element {
  const x = ({ week }: { week: string }): Date => new Date(week);
  const common: Plot.PlotOptions = { x: { type: 'utc', label: null, ticks: 5 }, color: { legend: true } };
  return (
    <Card title="By week">
      <div class="pair">
        <Chart
          label="Calls by week"
          data={weeks}
          options={() => ({
            ...common,
            y: { label: 'Calls', grid: true },
            marks: [Plot.rectY(weeks, { x, interval: 'monday', y: 'calls', fill: 'vesselClass', tip: true })],
          })}
        />
        <Chart
          label="Waiting time by week"
          data={weeks}
          options={() => ({
            ...common,
            y: { label: 'Mean wait at anchor (h)', grid: true, zero: true },
            marks: [Plot.lineY(weeks, { x, y: 'meanWaitHours', stroke: 'vesselClass', marker: true, tip: true })],
          })}
        />
      </div>
    </Card>
  );
}

function Accuracy({ accuracy }: { accuracy: PortSummary['accuracy'] }): JSX.Element {
  const { predictions, withCrewEta, crewMeanErrorHours, meanErrorHoursWithCrewEta } = accuracy;
  return (
    <Card title="How good the predictions have been here">
      {predictions === 0 ? (
        <p class="notice">None has been scored yet. A prediction is scored when its vessel has berthed.</p>
      ) : (
        <Facts
          facts={{
            Scored: predictions,
            'Came here': percent(accuracy.rightPort),
            'Median error': hours(accuracy.medianErrorHours),
            'Mean error': hours(accuracy.meanErrorHours),
            'Inside the 80% interval': percent(accuracy.withinInterval),
          }}
        />
      )}
      {withCrewEta > 0 && (
        <p>
          For the {formatNumber(withCrewEta)} with an ETA from the crew, the crew was off by {hours(crewMeanErrorHours)}{' '}
          on average, and the prediction by {hours(meanErrorHoursWithCrewEta)}.
        </p>
      )}
    </Card>
  );
}

function CsvButton({ label, name, load }: { label: string; name: string; load(): Promise<string> }): JSX.Element {
  const action = useAction();
  const save = async (): Promise<void> => {
    // The byte-order mark tells Excel that it is UTF-8.
    const href = URL.createObjectURL(new Blob(['\ufeff', await load()], { type: 'text/csv' }));
    Object.assign(document.createElement('a'), { href, download: `${name}.csv` }).click();
    URL.revokeObjectURL(href);
  };
  return (
    <>
      <button type="button" onClick={() => action.run(save)}>
        {label}
      </button>
      {action.failure}
    </>
  );
}
