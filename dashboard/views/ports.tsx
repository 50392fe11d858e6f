/** A port for its planner: who is coming, who lies there, and how busy it has been. */

import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { DAY, HOUR, isoTime } from '../../ais/calendar.js';
import { groupBy } from '../../util/collections.js';
import { sumOf } from '../../util/statistics.js';
import type { About, InboundVessel, PortSummary, PortVisit } from '../../web-api/client.js';
import { Link, useAddress, useFilters } from '../address.js';
import { api, Loaded, useAction, useAnswer } from '../answers.js';
import { Chart, COLOURS } from '../parts/chart.js';
import { Card, Facts, Legend, Table, VesselLink } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { boundingBoxOf, densityOverlay, openVessel, pointAt, pointOverlay } from '../parts/overlays.js';
import { describeShip, formatHours, formatNumber, formatPercent, formatTime, secondsOf } from '../wording.js';

const hours = (value: number | null): string | null => (value === null ? null : formatHours(value));

export function PortList({ most, selected }: { most: number; selected?: string }): JSX.Element {
  const ports = useAnswer(() => api.busyPorts({ limit: most }), [most]);
  return (
    <Loaded
      answer={ports}
      empty="No vessel has visited a port yet. Load reports that reach the quays, or search for a port."
    >
      {({ items }) => (
        <ul class="choices">
          {items.map(({ id, name, calls, inbound, nextArrivalTime }) => (
            <li key={id}>
              <Link view="ports" to={{ port: id }} current={id === selected}>
                <b>{name}</b> <span class="muted">{formatNumber(calls)} calls</span>
                {nextArrivalTime && (
                  <small>
                    {inbound} inbound, the next on {formatTime(nextArrivalTime)}
                  </small>
                )}
              </Link>
            </li>
          ))}
        </ul>
      )}
    </Loaded>
  );
}

export function PortsView({ about }: { about: About }): JSX.Element {
  const { port } = useAddress();
  const busiest = useAnswer(async () => port ?? (await api.busyPorts({ limit: 1 })).items[0]?.id, [port]);
  return (
    <>
      <Card title="Busiest ports" span={3}>
        <PortList most={100} selected={busiest.value} />
      </Card>
      <div class={`stack span-9 ${port ? 'first-on-phone' : ''}`}>
        {busiest.value && <PortDetail key={busiest.value} id={busiest.value} about={about} />}
      </div>
    </>
  );
}

function PortDetail({ id, about }: { id: string; about: About }): JSX.Element {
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
                'Mean wait': hours(port.meanWaitHours),
                'Median time at berth': hours(port.medianBerthHours),
              }}
            />
            <p class="muted">
              Who is inbound or lies here is as of the last reports from these waters, whatever the filters.
            </p>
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
          {inbound.value && <PortMap about={about} port={port} inbound={inbound.value.items} />}
          <div class="stack short">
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

const ANCHORED = '#e8a33d';

function PortMap({ about, port, inbound }: { about: About; port: PortSummary; inbound: InboundVessel[] }): JSX.Element {
  const ships = useMemo(() => {
    const drawn = (some: (InboundVessel | PortVisit)[], colour: string, isNamed: boolean): GeoJSON.Feature[] =>
      some.map((ship) => pointAt(ship, { mmsi: ship.mmsi, colour, ...(isNamed && { label: ship.name ?? ship.mmsi }) }));
    return [
      ...drawn(port.atBerth, '#14212b', false),
      ...drawn(port.atAnchor, ANCHORED, false),
      ...drawn(inbound, COLOURS.ship, true),
    ];
  }, [port, inbound]);
  const centre =
    port.lat === null ? [] : [-0.04, 0.04].map((offset) => [Number(port.lon) + offset, Number(port.lat) + offset]);
  return (
    <Card>
      <ChartMap
        about={about}
        label="Map of the port and its ships"
        frame={boundingBoxOf([...centre, ...ships.map(({ geometry }) => (geometry as GeoJSON.Point).coordinates)])}
        overlays={{
          density: densityOverlay({}, 0.2),
          ships: { ...pointOverlay(ships, COLOURS.ship), onClick: openVessel },
        }}
      />
      <Legend
        entries={{ Inbound: COLOURS.ship, 'At anchor': ANCHORED, 'At berth': '#14212b', 'Usual traffic': '#a9cbe0' }}
      />
    </Card>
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
        "Crew's ETA": ({ crewEta }) => (crewEta ? formatTime(crewEta).slice(5) : '–'),
        Chance: ({ probability }) => formatPercent(probability),
        'To go (nm)': ({ distanceNm }) => Math.round(distanceNm),
        Ship: (ship) => <span class="nowrap">{describeShip(ship)}</span>,
        'Last heard': ({ reportTime }) => formatTime(reportTime).slice(5),
      }}
    />
  );
}

function Lying({ title, visits }: { title: string; visits: PortVisit[] }): JSX.Element {
  return (
    <Card title={title}>
      {visits.length === 0 ? (
        <p class="muted">Nobody.</p>
      ) : (
        <Table
          rows={visits}
          columns={{
            Vessel: (ship) => <VesselLink mmsi={ship.mmsi} name={ship.name} />,
            Ship: (ship) => <span class="nowrap">{describeShip(ship)}</span>,
            'Since (UTC)': ({ entryTime }) => formatTime(entryTime),
          }}
        />
      )}
    </Card>
  );
}

function Weeks({ weeks }: { weeks: PortSummary['weeks'] }): JSX.Element {
  const x = ({ week }: { week: string }): Date => new Date(week);
  const common: Plot.PlotOptions = { x: { type: 'utc', label: null, ticks: 'monday', tickFormat: '%d %b' } };
  if (weeks.length > 0 && Number(x(weeks[weeks.length - 1])) - Number(x(weeks[0])) > 8 * 7 * DAY * 1000)
    common.x = { type: 'utc', label: null, ticks: 5 };
  const waits = [
    ...groupBy(
      weeks.filter(({ meanWaitHours }) => meanWaitHours !== null),
      ({ week }) => week,
    ),
  ].map(([week, classes]) => ({
    week,
    hours:
      sumOf(classes.map(({ calls, meanWaitHours }) => calls * Number(meanWaitHours))) /
      sumOf(classes.map(({ calls }) => calls)),
  }));
  return (
    <Card title="By week">
      <div class="pair level">
        <Chart
          label="Calls by week"
          data={weeks}
          options={() => ({
            ...common,
            color: { legend: true },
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
            marks: [Plot.rectY(waits, { x, interval: 'monday', y: 'hours', fill: ANCHORED, tip: true })],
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
            'Came here': formatPercent(accuracy.rightPort),
            'Median error': hours(accuracy.medianErrorHours),
            'Mean error': hours(accuracy.meanErrorHours),
            'Inside the 80% interval': formatPercent(accuracy.withinInterval),
          }}
        />
      )}
      {withCrewEta > 0 && (
        <p>
          For the {formatNumber(withCrewEta)} with an ETA from the crew, the crew was off by {hours(crewMeanErrorHours)}{' '}
          on average, and the prediction by {hours(meanErrorHoursWithCrewEta)}. One ETA left over from an earlier voyage
          can raise the crew's figure by days.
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
