/** The story of a case: who, where, when, and what their reports show. */

import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeDuration } from '../../ais/calendar.js';
import type { About } from '../../web-api/client.js';
import { Loaded, useAnswer } from '../answers.js';
import { AnomalyList } from '../parts/anomaly-list.js';
import { Chart, COLOURS } from '../parts/chart.js';
import { Card, Facts, Tag, VesselLink } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { densityOverlay, gapOverlay, lineOverlay, pointAt, pointOverlay, trackOverlay } from '../parts/overlays.js';
import { describeShip, formatTime, secondsOf } from '../wording.js';
import { type Evidence, gapsOf, loadEvidence, type Party } from './evidence.js';

const PARTY_COLOURS = ['#14212b', COLOURS.other];

export function AnomalyDetail({ id, about }: { id: string; about: About }): JSX.Element {
  const evidence = useAnswer(() => loadEvidence(id), [id]);
  return <Loaded answer={evidence}>{(found) => <Story evidence={found} about={about} />}</Loaded>;
}

function Story({ evidence, about }: { evidence: Evidence; about: About }): JSX.Element {
  const { anomaly, parties, earlier, shapes, frame } = evidence;
  const place = useMemo(() => [pointAt(anomaly)], [anomaly]);
  const seconds = secondsOf(anomaly.endTime) - secondsOf(anomaly.startTime);
  return (
    <Card title={`${anomaly.title}: ${anomaly.reason}`}>
      {parties.map((party, at) => (
        <PartyLine key={party.mmsi} party={party} colour={PARTY_COLOURS[at]} />
      ))}
      <Facts
        facts={{
          Place: anomaly.place,
          Position: `${anomaly.lat.toFixed(4)}, ${anomaly.lon.toFixed(4)}`,
          'Start (UTC)': formatTime(anomaly.startTime),
          Lasted: describeDuration(seconds),
          Priority: <Tag word={anomaly.priority} />,
          Score: anomaly.score,
        }}
      />
      <ChartMap
        about={about}
        label="Map of the track against usual traffic"
        frame={frame}
        overlays={{
          density: densityOverlay({}, 0.3),
          gaps: gapOverlay(shapes.gaps),
          during: lineOverlay(shapes.during, COLOURS.alarm, 7, 0.7),
          other: trackOverlay(shapes.other, PARTY_COLOURS[1]),
          own: trackOverlay(shapes.own, PARTY_COLOURS[0]),
          place: pointOverlay(place, COLOURS.alarm, 7),
        }}
      />
      <p class="muted">
        Orange: the anomaly. Blue: all traffic in the lake. Arrows: the way it went.
        {shapes.gaps.length > 0 && ' Dashed on the map, and blank in the charts: not heard.'}
      </p>
      {parties.length > 0 && (
        <div class="pair">
          <Chart label="Speed over time" data={evidence} options={() => overTime(evidence, 'knots')} />
          <Chart label="Course over time" data={evidence} options={() => overTime(evidence, 'course')} />
        </div>
      )}
      {earlier.length > 0 && (
        <>
          <h3>Earlier findings of {parties[0].vessel?.name ?? parties[0].mmsi}, the strangest three at most</h3>
          <AnomalyList anomalies={earlier} selected={anomaly.id} />
        </>
      )}
    </Card>
  );
}

function PartyLine({ party: { mmsi, vessel, voyage }, colour }: { party: Party; colour: string }): JSX.Element {
  const bound = voyage && `${voyage.fromPort ? `from ${voyage.fromPort} ` : ''}to ${voyage.toPort}`;
  return (
    <p class="party" style={{ borderColor: colour }}>
      <b>
        <VesselLink mmsi={mmsi} name={vessel?.name} />
      </b>{' '}
      {[vessel && describeShip(vessel), `MMSI ${mmsi}`, bound].filter(Boolean).join(' · ')}
    </p>
  );
}

/** Courses are dots, since a line would sweep the chart each time it passed north. */
function overTime({ anomaly, parties }: Evidence, y: 'knots' | 'course'): Plot.PlotOptions {
  const [x1, x2] = [anomaly.startTime, anomaly.endTime].map((time) => new Date(time));
  const gaps = parties.slice(0, 1).flatMap(gapsOf);
  const longest = gaps.sort((a, b) => +b[1].time - +b[0].time - (+a[1].time - +a[0].time)).slice(0, 1);
  return {
    height: 190,
    x: { type: 'utc', label: null, ticks: 5, tickFormat: '%H:%M' },
    y:
      y === 'knots'
        ? { label: 'Speed (kn)', zero: true, grid: true }
        : { label: 'Course (°)', domain: [0, 360], ticks: [0, 90, 180, 270, 360], grid: true },
    marks: [
      Plot.rectX([anomaly], {
        x1,
        x2,
        fill: COLOURS.alarm,
        fillOpacity: 0.1,
        stroke: COLOURS.alarm,
        strokeOpacity: 0.4,
      }),
      Plot.text(longest, { x: ([last, next]) => new Date((+last.time + +next.time) / 2), text: () => 'not heard' }),
      ...parties.flatMap(({ stretches }, at) => [
        y === 'knots' ? stretches.map((some) => Plot.lineY(some, { x: 'time', y, stroke: PARTY_COLOURS[at] })) : [],
        Plot.dot(stretches.flat(), { x: 'time', y, fill: PARTY_COLOURS[at], r: y === 'knots' ? 1 : 1.8 }),
      ]),
    ],
  };
}
