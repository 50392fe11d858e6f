import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { DAY, describeDuration, HOUR, isoTime } from '../../ais/calendar.js';
import { courseDegrees, KNOT, metresBetween } from '../../ais/geodesy.js';
import type { About, Anomaly, VesselReport } from '../../web-api/client.js';
import { navigate } from '../address.js';
import { api, Loaded, useAction, useAnswer } from '../answers.js';
import { Chart, COLOURS } from '../parts/chart.js';
import { Card, Facts, VesselLink } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { densityOverlay, frameOf, lineOverlay, lineThrough, pointAt, pointOverlay } from '../parts/overlays.js';
import { formatTime, secondsOf } from '../wording.js';

interface Reading {
  time: Date;
  lat: number;
  lon: number;
  knots: number | null;
  course: number | null;
}

/** As reported, or else made good since the report before. */
const readingsOf = (reports: VesselReport[]): Reading[] =>
  reports.map(({ time, lat, lon, sog, cog }, index) => {
    const before = reports[index - 1];
    const knots = before
      ? metresBetween(before, { lat, lon }) / (secondsOf(time) - secondsOf(before.time)) / KNOT
      : null;
    const course = before && knots !== null && knots > 0.5 ? courseDegrees(before.lat, before.lon, lat, lon) : null;
    return { time: new Date(time), lat, lon, knots: sog ?? knots, course: cog ?? course };
  });

const MAX_SHOWN_SECONDS = 7 * DAY;

async function loadEvidence(id: string) {
  const anomaly = await api.anomaly(id);
  const start = secondsOf(anomaly.startTime);
  const end = Math.min(secondsOf(anomaly.endTime), start + MAX_SHOWN_SECONDS);
  const margin = Math.max(HOUR, (end - start) / 2);
  const period = { from: isoTime(start - margin), to: isoTime(end + margin), limit: 50_000 };
  const vessels = await Promise.all(
    [anomaly.mmsi, anomaly.otherMmsi]
      .flatMap((mmsi) => mmsi ?? [])
      .map(async (mmsi) => {
        const [found, reports] = await Promise.all([
          api.vessels({ search: mmsi, limit: 1 }),
          api.positions(mmsi, period),
        ]);
        return { mmsi, vessel: found.items.find((each) => each.mmsi === mmsi), readings: readingsOf(reports.items) };
      }),
  );
  const during =
    vessels[0]?.readings.filter(({ time }) => Number(time) >= start * 1000 && Number(time) <= end * 1000) ?? [];
  const [own, other] = [0, 1].map((index) =>
    vessels[index]?.readings.length ? [lineThrough(vessels[index].readings)] : [],
  );
  const around = [-0.012, 0.012].map((offset) => [anomaly.lon + offset, anomaly.lat + offset]);
  const shapes = { own, other, during: during.length > 0 ? [lineThrough(during)] : [], place: [pointAt(anomaly)] };
  const shown = [...own, ...other].flatMap(({ geometry }) => (geometry as GeoJSON.LineString).coordinates);
  return { anomaly, vessels, shapes, frame: frameOf([...around, ...shown]) };
}

type Evidence = Awaited<ReturnType<typeof loadEvidence>>;

export function AnomalyDetail({ id, about, onJudged }: { id: string; about: About; onJudged(): void }): JSX.Element {
  const evidence = useAnswer(() => loadEvidence(id), [id]);
  return (
    <Loaded answer={evidence}>
      {(found) => {
        const { anomaly, vessels, shapes, frame } = found;
        const [own, other] = vessels.map(({ mmsi, vessel }) => (
          <VesselLink key={mmsi} mmsi={mmsi} name={vessel?.name} />
        ));
        return (
          <Card title={`${anomaly.title}: ${anomaly.reason}`}>
            <Facts
              facts={{
                Vessel: own,
                ...(other && { 'Other vessel': other }),
                Class: vessels[0]?.vessel?.vesselClass,
                'Start (UTC)': formatTime(anomaly.startTime),
                Lasted: describeDuration(secondsOf(anomaly.endTime) - secondsOf(anomaly.startTime)),
                Score: anomaly.score,
              }}
            />
            <VerdictForm anomaly={anomaly} onJudged={onJudged} />
            <ChartMap
              about={about}
              label="Map of the track against usual traffic"
              frame={frame}
              overlays={{
                density: densityOverlay({}, 0.4),
                other: lineOverlay(shapes.other, COLOURS.other),
                own: lineOverlay(shapes.own, '#14212b'),
                during: lineOverlay(shapes.during, COLOURS.alarm, 4),
                place: pointOverlay(shapes.place, COLOURS.alarm, 7),
              }}
            />
            <p class="muted">
              Blue: usual traffic. Black: the vessel's track. Orange: the anomaly.
              {other && ' Violet: the other vessel.'}
            </p>
            {vessels.length > 0 && (
              <div class="pair">
                <Chart label="Speed over time" data={found} options={() => overTime(found, 'knots')} />
                <Chart label="Course over time" data={found} options={() => overTime(found, 'course')} />
              </div>
            )}
          </Card>
        );
      }}
    </Loaded>
  );
}

/** Courses are dots, since a line would sweep the chart each time it passed north. */
function overTime({ anomaly, vessels }: Evidence, y: 'knots' | 'course'): Plot.PlotOptions {
  const [x1, x2] = [anomaly.startTime, anomaly.endTime].map((time) => new Date(time));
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
        fillOpacity: 0.15,
        stroke: COLOURS.alarm,
        strokeOpacity: 0.4,
      }),
      ...vessels.map(({ readings }, index) => {
        const colour = index === 0 ? '#14212b' : COLOURS.other;
        return y === 'knots'
          ? Plot.lineY(readings, { x: 'time', y, stroke: colour })
          : Plot.dot(readings, { x: 'time', y, fill: colour, r: 1.8 });
      }),
    ],
  };
}

function VerdictForm({ anomaly, onJudged }: { anomaly: Anomaly; onJudged(): void }): JSX.Element {
  const [verdict, setVerdict] = useState(anomaly.verdict);
  const [note, setNote] = useState(anomaly.note ?? '');
  const action = useAction();
  // Pressing the one that is set takes it back.
  const judge = (given: Anomaly['verdict']) => (): void =>
    action.run(async () => {
      // So that the detail stays when the list no longer starts with this one.
      navigate({ id: anomaly.id }, 'replace');
      setVerdict((await api.judge(anomaly.id, given === verdict ? null : given, note || undefined)).verdict);
      onJudged();
    });
  return (
    <div class="fields verdict">
      <input
        aria-label="Note"
        placeholder="Note, kept with the verdict"
        size={32}
        maxLength={2000}
        value={note}
        onInput={({ currentTarget }) => setNote(currentTarget.value)}
      />
      <button type="button" aria-pressed={verdict === 'confirmed'} onClick={judge('confirmed')}>
        Confirm
      </button>
      <button type="button" aria-pressed={verdict === 'dismissed'} onClick={judge('dismissed')}>
        Dismiss
      </button>
      {action.failure}
    </div>
  );
}
