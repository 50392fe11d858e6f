import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { median } from '../../util/statistics.js';
import type { About, Filters, Passage, RouteDetail } from '../../web-api/client.js';
import { Link, navigate, useAddress, useFilters } from '../address.js';
import { api, firstItems, Loaded, useAnswer } from '../answers.js';
import { Chart, COLOURS } from '../parts/chart.js';
import { Card } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { alarmAreaOverlay, boundingBoxOf, densityOverlay, shapeOf } from '../parts/overlays.js';
import { formatHours, formatNumber, labelOf, WEEKDAYS } from '../wording.js';
import { NewRoute } from './new-route.js';
import { PredictionForm } from './prediction-form.js';

export function RoutesView({ about }: { about: About }): JSX.Element {
  const { route, adding } = useAddress();
  const routes = useAnswer(() => firstItems(api.routes), [adding, route], { keep: true });
  const selected = adding ? undefined : (route ?? routes.value?.[0]?.name);

  return (
    <>
      <Card title="Routes, busiest first" span={3}>
        <div class="fields">
          <button type="button" onClick={() => navigate({ adding: 'yes' })}>
            Add a route
          </button>
        </div>
        <Loaded answer={routes} empty="There are no routes yet.">
          {(items) => (
            <ul class="choices">
              {items.map(({ name, passages, medianHours }) => (
                <li key={name}>
                  <Link to={{ route: name, adding: undefined }} current={name === selected}>
                    <b>{name}</b>
                    <small>
                      {formatNumber(passages)} passages{medianHours !== null && ` · median ${formatHours(medianHours)}`}
                    </small>
                  </Link>
                </li>
              ))}
            </ul>
          )}
        </Loaded>
      </Card>
      <div class="stack span-9">
        {(adding || routes.value?.length === 0) && <NewRoute about={about} />}
        {selected && <RouteAnalysis key={selected} name={selected} about={about} />}
      </div>
    </>
  );
}

type Trip = Passage & { direction: string; weekday: string };

async function loadRoute(name: string, { bbox: _, ...filters }: Filters) {
  const route = await api.route(name);
  const tripsOf = async (own: string | null, direction: string): Promise<Trip[]> =>
    (own ? await firstItems((paging) => api.passages(own, { ...filters, ...paging })) : []).map((passage) => ({
      ...passage,
      direction,
      weekday: WEEKDAYS[(new Date(passage.departureTime).getUTCDay() + 6) % 7],
    }));
  const trips = (await Promise.all([tripsOf(name, 'outward'), tripsOf(route.returnRoute, 'return')])).flat();
  const areas = [shapeOf(route.from, { label: 'From' }), shapeOf(route.to, { label: 'To' })];
  return { route, trips, areas, frame: boundingBoxOf([...route.from.coordinates, ...route.to.coordinates].flat(2)) };
}

function RouteAnalysis({ name, about }: { name: string; about: About }): JSX.Element {
  const filters = useFilters();
  const loaded = useAnswer(() => loadRoute(name, filters), [name, filters]);
  return (
    <Loaded answer={loaded}>
      {({ route, trips, areas, frame }) => (
        <>
          <div class="pair">
            <Card title={name}>
              <ChartMap
                about={about}
                label="Map of the route's two areas"
                frame={frame}
                overlays={{ density: densityOverlay({}, 0.5), areas: alarmAreaOverlay(areas) }}
              />
            </Card>
            <div class="stack">
              <PredictionForm route={route} />
              {trips.length > 0 && (
                <Card title="Time against SOG90">
                  <Chart label="Travel time against SOG90" data={trips} options={() => againstSpeed(route, trips)} />
                </Card>
              )}
            </div>
          </div>
          <Card title="Travel times">
            {trips.length === 0 ? (
              <p class="notice">No passages match these filters.</p>
            ) : (
              <>
                <div class="pair">
                  {(['direction', 'weekday', 'vesselClass'] as const).map((by) => (
                    <Chart
                      key={by}
                      label={`Travel times by ${labelOf(by)}`}
                      data={trips}
                      options={() => distribution(trips, by)}
                    />
                  ))}
                </div>
                <p class="muted">
                  Boxes span the middle half of the passages. Those over three times the median are left off the charts.
                </p>
              </>
            )}
          </Card>
        </>
      )}
    </Loaded>
  );
}

/** An axis in minutes or hours, which a few passages that lay at anchor on the way do not stretch. */
function timeAxis(trips: Trip[]): { label: string; scale: number; shown: Trip[] } {
  const typical = median(trips.map(({ hours }) => hours));
  const shown = trips.filter(({ hours }) => hours <= 3 * typical);
  return typical < 1.5 ? { label: 'Minutes', scale: 60, shown } : { label: 'Hours', scale: 1, shown };
}

function distribution(trips: Trip[], by: 'direction' | 'weekday' | 'vesselClass'): Plot.PlotOptions {
  const { label, scale, shown } = timeAxis(trips);
  const own = by === 'direction' ? shown : shown.filter(({ direction }) => direction === 'outward');
  return {
    marginLeft: 84,
    x: { label, grid: true, ticks: 5 },
    y: { label: null, domain: by === 'weekday' ? WEEKDAYS : undefined, padding: by === 'weekday' ? 0.2 : 0.6 },
    marks: [Plot.boxX(own, { x: ({ hours }) => hours * scale, y: by, fill: '#9cc9df', r: 1.5 })],
  };
}

function againstSpeed({ formulas }: RouteDetail, trips: Trip[]): Plot.PlotOptions {
  const { label, scale, shown } = timeAxis(trips);
  const points = shown.filter(({ direction, sog90Knots }) => direction === 'outward' && sog90Knots !== null);
  const fit = formulas.find(
    ({ terms, vesselClass }) => !vesselClass && terms.length === 1 && terms[0].name.endsWith('sog90'),
  );
  const speeds = points.map(({ sog90Knots }) => Number(sog90Knots)).sort((a, b) => a - b);
  const longest = Math.max(...points.map(({ hours }) => hours));
  const fitted = (knots: number): number =>
    fit ? fit.intercept + fit.terms[0].coefficient * (fit.terms[0].name === 'sog90' ? knots : 1 / knots) : Number.NaN;
  return {
    height: 200,
    x: { label: 'SOG90 before departure (kn)' },
    y: { label: fit ? `${label}; the line is the fit to ${fit.terms[0].name}` : label, grid: true },
    marks: [
      Plot.dot(points, { x: 'sog90Knots', y: ({ hours }) => hours * scale, fill: COLOURS.main, fillOpacity: 0.5 }),
      Plot.line(
        speeds.filter((knots) => fitted(knots) <= longest),
        { x: (knots) => knots, y: (knots) => fitted(knots) * scale, stroke: COLOURS.alarm },
      ),
    ],
  };
}
