import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeRange } from '../../ais/calendar.js';
import type { About } from '../../web-api/client.js';
import { Link, useAddress, useFilters } from '../address.js';
import { api, Failure, Loaded, useAnswer } from '../answers.js';
import { AnomalyList } from '../parts/anomaly-list.js';
import { COLOURS } from '../parts/chart.js';
import { AddressInput } from '../parts/fields.js';
import { Card, dashes, Facts, Legend, Table, VesselLink } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import {
  anomalyOverlay,
  boundingBoxOf,
  dashedOverlay,
  lineOverlay,
  lineThrough,
  pointAt,
  pointOverlay,
} from '../parts/overlays.js';
import { countryOf, describeShip, formatNumber, formatTime } from '../wording.js';
import { tracksFor } from './traffic-map.js';
import { loadLog, VesselLog } from './vessel-log.js';
import { loadOutlook, OutlookLine } from './vessel-outlook.js';
import { WatchButton } from './watch-list.js';

export function VesselView({ about }: { about: About }): JSX.Element {
  const { search, vessel: chosen } = useAddress();
  const { mmsi, vesselClass } = useFilters();
  const found = useAnswer(() => api.vessels({ search, vesselClass, limit: 50 }), [search, vesselClass]);
  const selected = chosen ?? mmsi ?? found.value?.items[0]?.mmsi;

  return (
    <>
      <Card title="Vessels, the most heard first" span={3}>
        <div class="fields">
          <AddressInput label="Name, MMSI or IMO" name="search" type="search" />
        </div>
        <Loaded answer={found} empty="No vessel matches.">
          {({ items }) => (
            <ul class="choices">
              {items.map((vessel) => (
                <li key={vessel.mmsi}>
                  <Link to={{ vessel: vessel.mmsi }} current={vessel.mmsi === selected}>
                    <b>{vessel.name ?? vessel.mmsi}</b>
                    <small>
                      {[vessel.name && vessel.mmsi, describeShip(vessel), `${formatNumber(vessel.reports)} reports`]
                        .filter(Boolean)
                        .join(' · ')}
                    </small>
                  </Link>
                </li>
              ))}
            </ul>
          )}
        </Loaded>
      </Card>
      <div class={`stack span-9 ${chosen ? 'first-on-phone' : ''}`}>
        {selected && <VesselDetail key={selected} mmsi={selected} about={about} />}
      </div>
    </>
  );
}

function VesselDetail({ mmsi, about }: { mmsi: string; about: About }): JSX.Element {
  const { from, to, bbox } = useFilters();
  const filters = { from, to, bbox, mmsi };
  const vessel = useAnswer(() => api.vessel(mmsi), [mmsi]);
  const tracks = useAnswer(() => tracksFor(filters), [filters]);
  const anomalies = useAnswer(() => api.anomalies(filters), [filters]);
  const log = useAnswer(() => loadLog(mmsi, filters), [filters]);
  const identities = useAnswer(() => api.identities(mmsi), [mmsi]);
  const outlook = useAnswer(() => loadOutlook(mmsi), [mmsi]);
  const features = tracks.value?.features;
  const arrival = outlook.value?.arrival;
  const last = outlook.value?.last;
  const { frame, ahead, ends } = useMemo(() => {
    const path = arrival?.path ?? [];
    const lines = path.length > 1 ? [lineThrough(path)] : [];
    const shown = [...(features ?? []), ...lines].flatMap(
      ({ geometry }) => (geometry as GeoJSON.LineString).coordinates,
    );
    return {
      frame: boundingBoxOf(last ? [...shown, [last.lon, last.lat]] : shown),
      ahead: lines,
      ends: [
        ...path.slice(-1).map((end) => pointAt(end, { label: arrival?.port?.name, colour: COLOURS.other })),
        ...(last ? [pointAt(last, { label: 'Last heard' })] : []),
      ],
    };
  }, [features, outlook.value]);

  return (
    <Loaded answer={vessel}>
      {(own) => (
        <>
          <Card title={own.name ?? own.mmsi}>
            <Facts
              facts={{
                MMSI: own.mmsi,
                IMO: own.imo,
                'Call sign': own.callSign,
                Flag: own.flag && countryOf(own.flag),
                Type: own.vesselTypeName,
                'Length (m)': own.lengthM,
                'Width (m)': own.widthM,
                'Last heard (UTC)': formatTime(own.lastTime),
                'Watch list': <WatchButton mmsi={own.mmsi} />,
              }}
            />
            <Loaded answer={outlook}>{(found) => <OutlookLine outlook={found} />}</Loaded>
            {tracks.error && <Failure error={tracks.error} retry={tracks.reload} />}
            <ChartMap
              about={about}
              label="Map of the vessel's tracks"
              frame={frame}
              overlays={{
                tracks: lineOverlay(features ?? [], COLOURS.main, 1.5, 0.7),
                ahead: dashedOverlay(ahead, COLOURS.other, 2.5),
                anomalies: anomalyOverlay(filters),
                ends: pointOverlay(ends, COLOURS.ship, 6),
              }}
            />
            <Legend
              entries={{
                Tracks: COLOURS.main,
                Findings: COLOURS.alarm,
                'Predicted path': ahead.length > 0 && dashes(COLOURS.other),
              }}
            />
          </Card>
          <Card title="Voyages and visits">
            <Loaded answer={log} empty="It reached no port in this period.">
              {(entries) => <VesselLog entries={entries} anomalies={anomalies.value?.items} />}
            </Loaded>
          </Card>
          <div class="pair">
            <Card title="Findings">
              <Loaded answer={anomalies} empty="It had none in this period.">
                {({ items }) => <AnomalyList anomalies={items} />}
              </Loaded>
            </Card>
            <Card title="Identity history">
              <Loaded answer={identities} empty="It has sent no name, call sign or IMO number.">
                {({ items }) => (
                  <Table
                    rows={items}
                    columns={{
                      Heard: ({ firstTime, lastTime }) =>
                        describeRange({ from: firstTime.slice(0, 10), to: lastTime.slice(0, 10) }),
                      Name: ({ name }) => name,
                      MMSI: (identity) => <VesselLink mmsi={identity.mmsi} />,
                      Flag: ({ flag }) => flag,
                      'Call sign': ({ callSign }) => callSign,
                      IMO: ({ imo }) => imo,
                    }}
                  />
                )}
              </Loaded>
            </Card>
          </div>
        </>
      )}
    </Loaded>
  );
}
