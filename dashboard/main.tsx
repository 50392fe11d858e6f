import { type JSX, render } from 'preact';
import type { About } from '../web-api/client.js';
import { Link, useAddress } from './address.js';
import { api, Loaded, useAnswer } from './answers.js';
import { FilterBar } from './parts/filter-bar.js';
import { Card } from './parts/layout.js';
import { SearchBox } from './parts/search-box.js';
import { Analyses } from './views/analyses.js';
import { Anomalies } from './views/anomalies.js';
import { ListsView } from './views/lists.js';
import { ModelsView } from './views/models.js';
import { Overview } from './views/overview.js';
import { PortsView } from './views/ports.js';
import { RoutesView } from './views/routes.js';
import { RunsView } from './views/runs.js';
import { TrafficMap } from './views/traffic-map.js';
import { type FileChoice, useDroppedFile } from './views/upload.js';
import { VesselView } from './views/vessel.js';
import { WatchDesk } from './views/watch.js';
import { ZonesView } from './views/zones.js';

interface View {
  label: string;
  Content(props: FileChoice & { about: About; onLoaded(): void }): JSX.Element;
  ignoresFilters?: boolean;
  /** It is of use while the lake is empty. */
  needsNoData?: boolean;
}

const VIEWS: Record<string, View> = {
  watch: { label: 'Watch', Content: WatchDesk },
  anomalies: { label: 'Anomalies', Content: Anomalies },
  ports: { label: 'Ports', Content: PortsView },
  vessel: { label: 'Vessel', Content: VesselView },
  map: { label: 'Map', Content: TrafficMap, needsNoData: true },
  zones: { label: 'Zones', Content: ZonesView, needsNoData: true },
  lists: { label: 'Lists', Content: ListsView, ignoresFilters: true, needsNoData: true },
  routes: { label: 'Routes', Content: RoutesView },
  overview: { label: 'Overview', Content: Overview },
  analyses: { label: 'Analyses', Content: Analyses },
  models: { label: 'Models', Content: ModelsView, ignoresFilters: true },
  runs: { label: 'Load data', Content: RunsView, ignoresFilters: true, needsNoData: true },
};

const EmptyLake = (): JSX.Element => (
  <Card title="There are no reports yet">
    <ul>
      <li>
        Drop a file of AIS reports on this page, or <Link view="runs">load data</Link> from the sample, NOAA or Denmark.
      </li>
      <li>
        To follow a feed, run <code>wakeline live</code>.
      </li>
      <li>
        To see it all at work first, run <code>wakeline demo</code>.
      </li>
    </ul>
  </Card>
);

function App(): JSX.Element {
  const { view } = useAddress();
  const current = Object.hasOwn(VIEWS, view ?? '') ? (view as string) : 'watch';
  const { label, Content, ignoresFilters, needsNoData } = VIEWS[current];
  // Asked again with each view, since a run may have filled the lake meanwhile.
  const about = useAnswer(() => api.about(), [current], { keep: true });
  const [file, choose] = useDroppedFile();
  const isEmpty = about.value?.firstDay === null;
  document.title = `${label} · Wakeline`;

  return (
    <>
      <a class="skip" href="#content">
        Skip to the content
      </a>
      <header class="top">
        <h1>Wakeline</h1>
        <nav aria-label="Views">
          {Object.entries(VIEWS).map(([name, each]) => (
            <Link key={name} view={name} current={name === current}>
              {each.label}
            </Link>
          ))}
          <a href="/docs">API</a>
        </nav>
        <SearchBox />
      </header>
      {!ignoresFilters && !isEmpty && <FilterBar about={about.value} />}
      <main id="content" tabIndex={-1}>
        <Loaded answer={about}>
          {(lake) => (
            <>
              {isEmpty && current !== 'runs' && <EmptyLake />}
              {(needsNoData || !isEmpty) && (
                <Content key={current} about={lake} file={file} choose={choose} onLoaded={about.reload} />
              )}
            </>
          )}
        </Loaded>
      </main>
    </>
  );
}

render(<App />, document.getElementById('app') as HTMLElement);
