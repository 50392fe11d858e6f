import { type JSX, render } from 'preact';
import type { About } from '../web-api/client.js';
import { Link, useAddress } from './address.js';
import { api, Loaded, useAnswer } from './answers.js';
import { FilterBar } from './parts/fields.js';
import { Card } from './parts/layout.js';
import { SearchBox } from './parts/search-box.js';
import { Analyses } from './views/analyses.js';
import { Anomalies } from './views/anomalies.js';
import { Overview } from './views/overview.js';
import { PortsView } from './views/ports.js';
import { RoutesView } from './views/routes.js';
import { RunsView } from './views/runs.js';
import { TrafficMap } from './views/traffic-map.js';
import { VesselView } from './views/vessel.js';
import { WatchDesk } from './views/watch.js';

const VIEWS: Record<string, [label: string, View: (props: { about: About }) => JSX.Element]> = {
  watch: ['Watch', WatchDesk],
  anomalies: ['Anomalies', Anomalies],
  ports: ['Ports', PortsView],
  map: ['Map', TrafficMap],
  vessel: ['Vessel', VesselView],
  routes: ['Routes', RoutesView],
  overview: ['Overview', Overview],
  analyses: ['Analyses', Analyses],
  runs: ['Runs and models', RunsView],
};

function App(): JSX.Element {
  const { view } = useAddress();
  const current = Object.hasOwn(VIEWS, view ?? '') ? (view as string) : 'watch';
  const [label, View] = VIEWS[current];
  // Asked again with each view, since a run may have filled the lake meanwhile.
  const about = useAnswer(() => api.about(), [current], { keep: true });
  document.title = `${label} · Wakeline`;

  return (
    <>
      <a class="skip" href="#content">
        Skip to the content
      </a>
      <header class="top">
        <h1>Wakeline</h1>
        <nav aria-label="Views">
          {Object.entries(VIEWS).map(([name, [text]]) => (
            <Link key={name} view={name} current={name === current}>
              {text}
            </Link>
          ))}
          <a href="/docs">API</a>
        </nav>
        <SearchBox />
      </header>
      {current !== 'runs' && <FilterBar about={about.value} />}
      <main id="content" tabIndex={-1}>
        <Loaded answer={about}>
          {(lake) =>
            lake.firstDay === null && current !== 'runs' && current !== 'map' ? (
              <Card title="The lake is empty">
                <p>
                  <Link view="runs">Start a backfill</Link> to fill it. The source “sample” is a week of New York Harbor
                  in 2020-12.
                </p>
              </Card>
            ) : (
              <View key={current} about={lake} />
            )
          }
        </Loaded>
      </main>
    </>
  );
}

render(<App />, document.getElementById('app') as HTMLElement);
