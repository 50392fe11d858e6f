/** The story of a case: who, where, when, and what their reports show. */

import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeDuration } from '../../ais/calendar.js';
import { countOf } from '../../util/counting.js';
import type { About, NearbyVessel } from '../../web-api/client.js';
import { api, Failure, Loaded, useAnswer } from '../answers.js';
import { AnomalyList } from '../parts/anomaly-list.js';
import { Chart, COLOURS } from '../parts/chart.js';
import { Card, dashes, Facts, Legend, Tag, VesselLink } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import {
  dashedOverlay,
  densityOverlay,
  lineOverlay,
  pointAt,
  pointOverlay,
  trackOverlay,
  zoneOverlay,
} from '../parts/overlays.js';
import { describeShip, formatTime, secondsOf } from '../wording.js';
import { DURING_COLOUR, EXPECTED_COLOUR, PARTY_COLOURS, timeChart } from './case-charts.js';
import { type Evidence, loadEvidence, loadNearby, MIN_GAP_SECONDS, type Party } from './evidence.js';
import { type TimedTrack, usePlayback } from './playback.js';
import { SignalList } from './signal-list.js';
import { WatchButton } from './watch-list.js';
import { useZones } from './zones.js';

/** More names would hide the tracks. */
const NAMED_OTHERS = 5;

export function AnomalyDetail({ id, about }: { id: string; about: About }): JSX.Element {
  const evidence = useAnswer(() => loadEvidence(id), [id]);
  return <Loaded answer={evidence}>{(found) => <Story evidence={found} about={about} />}</Loaded>;
}

function Story({ evidence, about }: { evidence: Evidence; about: About }): JSX.Element {
  const { anomaly, during, parties, earlier } = evidence;
  const seconds = secondsOf(anomaly.endTime) - secondsOf(anomaly.startTime);
  return (
    <Card title={anomaly.title}>
      <p class="answer">{anomaly.reason}.</p>
      {parties.map((party, at) => (
        <PartyLine key={party.mmsi} party={party} colour={PARTY_COLOURS[at]} />
      ))}
      <Facts
        facts={{
          Place: anomaly.place,
          Position: `${anomaly.lat.toFixed(4)}, ${anomaly.lon.toFixed(4)}`,
          'Start (UTC)': formatTime(anomaly.startTime),
          'Gravest at (UTC)': formatTime(during.startTime),
          Lasted: seconds > 0 ? describeDuration(seconds) : 'a moment',
          Priority: <Tag word={anomaly.priority} />,
          Score: anomaly.score,
        }}
      />
      <Scene evidence={evidence} about={about} />
      {parties.length > 0 && <Movement evidence={evidence} />}
      {anomaly.signals.length > 1 && <SignalList signals={anomaly.signals} />}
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
      {[vessel && describeShip(vessel), vessel?.name && `MMSI ${mmsi}`, bound].filter(Boolean).join(' · ')}{' '}
      <WatchButton mmsi={mmsi} />
    </p>
  );
}

const tracksOf = (parties: Party[], others: NearbyVessel[]): TimedTrack[] => [
  ...others.map(({ name, mmsi, reports }, rank) => ({
    label: rank < NAMED_OTHERS ? (name ?? mmsi) : '',
    times: reports.map(([time]) => time),
    points: reports.map(([, ...point]) => point),
  })),
  ...parties.flatMap(({ mmsi, vessel, segments }, at) =>
    segments.map((reports) => ({
      label: vessel?.name ?? mmsi,
      colour: PARTY_COLOURS[at],
      times: reports.map(({ time }) => Number(time) / 1000),
      points: reports.map(({ lon, lat }) => [lon, lat]),
    })),
  ),
];

function Scene({ evidence, about }: { evidence: Evidence; about: About }): JSX.Element {
  const { anomaly, parties, shapes, frame, moment } = evidence;
  const nearby = useAnswer(() => loadNearby(evidence), []);
  const zones = useZones();
  const tracks = useMemo(() => tracksOf(parties, nearby.value ?? []), [nearby.value]);
  const playback = usePlayback(tracks, { opening: moment, maxGapSeconds: MIN_GAP_SECONDS });
  const place = useMemo(() => [pointAt(anomaly)], []);
  const others = nearby.value?.length;
  return (
    <>
      <ChartMap
        about={about}
        label="Map of the track against usual traffic"
        frame={frame}
        overlays={{
          density: densityOverlay({}, 0.3),
          zones: zoneOverlay(zones.shapes),
          gaps: dashedOverlay(shapes.gaps),
          during: lineOverlay(shapes.during, COLOURS.alarm, 8, 0.45),
          other: trackOverlay(shapes.other, PARTY_COLOURS[1]),
          own: trackOverlay(shapes.own, PARTY_COLOURS[0]),
          place: pointOverlay(place, COLOURS.alarm, 9),
          ships: pointOverlay(playback.positions ?? [], COLOURS.ship),
        }}
      />
      <Legend
        entries={{
          'The finding': COLOURS.alarm,
          'Usual traffic': '#a9cbe0',
          'Not heard': shapes.gaps.length > 0 && dashes('#566673'),
          [others ? `${countOf(others, 'other')} within 6 nm` : 'No other vessel within 6 nm']:
            others !== undefined && (others ? COLOURS.ship : 'none'),
        }}
      />
      {nearby.error ? <Failure error={nearby.error} retry={nearby.reload} /> : undefined}
      {playback.controls}
    </>
  );
}

function Movement({ evidence }: { evidence: Evidence }): JSX.Element {
  const [{ mmsi, vessel }] = evidence.parties;
  const answer = useAnswer(async () => (await api.expected(mmsi, { ...evidence.period, limit: 5000 })).items, []);
  const expected = answer.value ?? [];
  return (
    <>
      <div class="pair">
        <Chart label="Speed over time" data={answer.value} options={() => timeChart(evidence, expected, 'knots')} />
        <Chart label="Course over time" data={answer.value} options={() => timeChart(evidence, expected, 'course')} />
      </div>
      <Legend
        entries={{
          'The finding': DURING_COLOUR,
          [`What the model expected of ${vessel?.name ?? mmsi}`]: expected.length > 0 && EXPECTED_COLOUR,
          'No expectation: that takes a model of this sea, and an hour of reports under way':
            answer.value?.length === 0 && 'none',
        }}
      />
      {answer.error ? <Failure error={answer.error} retry={answer.reload} /> : undefined}
    </>
  );
}
