/** A vessel's voyages and visits, on a timeline and as a table. */

import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { describeDuration, HOUR, parseEnd, parseStart, splitStretches } from '../../ais/calendar.js';
import type { Anomaly, Filters, PortVisit, Voyage } from '../../web-api/client.js';
import { Link } from '../address.js';
import { api } from '../answers.js';
import { Chart, COLOURS } from '../parts/chart.js';
import { Legend, Table } from '../parts/layout.js';
import { formatNumber, formatTime, secondsOf } from '../wording.js';

const LOOKS = { 'On a voyage': COLOURS.main, 'Waiting or at anchor': '#e8a33d', 'At berth': '#14212b' };
const AT_SEA = 'At sea';
const MAX_LANES = 10;

interface Entry {
  start: number;
  end: number;
  doing: keyof typeof LOOKS;
  /** A port, or the sea. */
  lane: string;
  port: Pick<PortVisit, 'port' | 'locode'>;
  detail: string;
}

function ofVisit(visit: PortVisit): Entry[] {
  const { entryTime, berthTime, exitTime, anchorHours, berthHours, draughtInM, draughtOutM, state } = visit;
  const start = secondsOf(entryTime);
  const berth = berthTime ? secondsOf(berthTime) : undefined;
  const end = exitTime ? secondsOf(exitTime) : (berth ?? start) + (berth ? berthHours : anchorHours) * HOUR;
  const common = { lane: visit.port, port: visit };
  const draught =
    draughtInM && draughtOutM && draughtInM !== draughtOutM && `draught ${draughtInM} to ${draughtOutM} m`;
  const detail = [draught, !exitTime && (state === 'unheard' ? 'then not heard' : 'still there')]
    .filter(Boolean)
    .join(', ');
  if (berth === undefined) return [{ ...common, start, end, doing: 'Waiting or at anchor', detail }];
  const stay: Entry = { ...common, start: berth, end, doing: 'At berth', detail };
  const waited = visit.waitHours ?? 0;
  return waited > 0
    ? [
        { ...common, start, end: Math.min(berth, start + waited * HOUR), doing: 'Waiting or at anchor', detail: '' },
        stay,
      ]
    : [stay];
}

const ofVoyage = ({ departureTime, arrivalTime, fromPort, toPort, toLocode, distanceNm }: Voyage): Entry => ({
  start: secondsOf(departureTime),
  end: secondsOf(arrivalTime),
  doing: 'On a voyage',
  lane: AT_SEA,
  port: { port: toPort, locode: toLocode },
  detail: `${formatNumber(Math.round(distanceNm))} nm from ${fromPort ?? 'where it was first heard'}`,
});

/** The latest thousand of each, latest first. */
export async function loadLog(mmsi: string, { from, to }: Filters): Promise<Entry[]> {
  const [visits, voyages] = await Promise.all([api.visits(mmsi, { limit: 1000 }), api.voyages(mmsi, { limit: 1000 })]);
  return [...visits.items.flatMap(ofVisit), ...voyages.items.map(ofVoyage)]
    .filter(({ start, end }) => (!from || end >= parseStart(from)) && (!to || start < parseEnd(to)))
    .sort((a, b) => b.start - a.start);
}

export function VesselLog({ entries, anomalies = [] }: { entries: Entry[]; anomalies?: Anomaly[] }): JSX.Element {
  const stretches = splitStretches(entries.toReversed(), ({ start }) => start);
  const latest = stretches[stretches.length - 1];
  const findings = anomalies.filter(
    ({ startTime }) => stretches.length === 1 || secondsOf(startTime) >= latest[0].start,
  );
  const ports = [...new Set(latest.map(({ lane }) => lane).filter((lane) => lane !== AT_SEA))];
  const lanes = [AT_SEA, ...ports.slice(0, MAX_LANES), ...(ports.length > MAX_LANES ? ['Other ports'] : [])];
  const dateOf = (seconds: number): Date => new Date(seconds * 1000);
  const timeline = (): Plot.PlotOptions => ({
    height: 56 + 24 * lanes.length,
    marginTop: 12,
    marginLeft: 20 + 6.5 * Math.min(16, Math.max(...lanes.map(({ length }) => length))),
    x: { type: 'utc', label: null, grid: true, ticks: 5 },
    y: { label: null, domain: lanes, tickSize: 0, tickFormat: (lane: string) => lane.slice(0, 16) },
    marks: [
      Plot.barX(latest, {
        x1: ({ start }) => dateOf(start),
        x2: ({ end }) => dateOf(end),
        y: ({ lane }) => (lanes.includes(lane) ? lane : 'Other ports'),
        fill: ({ doing }: Entry) => LOOKS[doing],
        title: ({ doing, port, detail }: Entry) =>
          `${doing}${doing === 'On a voyage' ? ' to' : ','} ${port.port}\n${detail}`,
        // Or a short stay would be too thin to see.
        insetLeft: -0.3,
        insetRight: -0.3,
      }),
      Plot.ruleX(findings, {
        x: ({ startTime }) => new Date(startTime),
        stroke: COLOURS.alarm,
        strokeWidth: 2,
        title: 'title',
      }),
    ],
  });
  return (
    <div class="short">
      <Chart
        label="Timeline of voyages and visits"
        data={anomalies.length > 0 ? anomalies : entries}
        options={timeline}
      />
      <Legend
        entries={{
          ...LOOKS,
          Finding: findings.length > 0 && COLOURS.alarm,
          'Earlier stretches are only in the table': stretches.length > 1 && 'none',
        }}
      />
      <Table
        rows={entries}
        columns={{
          'From (UTC)': ({ start }) => formatTime(dateOf(start).toISOString()),
          Was: ({ doing }) => (doing === 'On a voyage' ? 'On a voyage to' : doing),
          Port: ({ port: { port, locode } }) => (
            <Link view="ports" to={{ port: locode ?? port }}>
              {port}
            </Link>
          ),
          For: ({ start, end }) => describeDuration(end - start),
          Detail: ({ detail }) => <span class="nowrap">{detail}</span>,
        }}
      />
    </div>
  );
}
