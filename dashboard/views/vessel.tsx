import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeDuration } from '../../ais/calendar.js';
import type { About } from '../../web-api/client.js';
import { Link, useAddress, useFilters } from '../address.js';
import { api, Failure, firstItems, Loaded, useAnswer } from '../answers.js';
import { AnomalyList } from '../parts/anomaly-list.js';
import { COLOURS } from '../parts/chart.js';
import { AddressInput } from '../parts/fields.js';
import { Card, Facts, Table } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { anomalyOverlay, frameOf, lineOverlay } from '../parts/overlays.js';
import { formatNumber, formatTime, secondsOf } from '../wording.js';
import { tracksFor } from './traffic-map.js';

export function VesselView({ about }: { about: About }): JSX.Element {
  const { search } = useAddress();
  const { mmsi, vesselClass } = useFilters();
  const found = useAnswer(() => api.vessels({ search, vesselClass, limit: 50 }), [search, vesselClass]);
  const selected = mmsi ?? found.value?.items[0]?.mmsi;

  return (
    <>
      <Card title="Find a vessel" span={3}>
        <div class="fields">
          <AddressInput label="Name, MMSI or IMO" name="search" type="search" />
        </div>
        <Loaded answer={found} empty="No vessel matches.">
          {({ items }) => (
            <ul class="choices">
              {items.map((vessel) => (
                <li key={vessel.mmsi}>
                  <Link to={{ mmsi: vessel.mmsi }} current={vessel.mmsi === selected}>
                    <b>{vessel.name ?? vessel.mmsi}</b>
                    <small>
                      {vessel.mmsi} · {vessel.vesselClass} · {formatNumber(vessel.reports)} reports
                    </small>
                  </Link>
                </li>
              ))}
            </ul>
          )}
        </Loaded>
      </Card>
      <div class="stack span-9">{selected && <VesselDetail key={selected} mmsi={selected} about={about} />}</div>
    </>
  );
}

function VesselDetail({ mmsi, about }: { mmsi: string; about: About }): JSX.Element {
  const { from, to, bbox } = useFilters();
  const filters = { from, to, bbox, mmsi };
  const vessel = useAnswer(() => api.vessel(mmsi), [mmsi]);
  const tracks = useAnswer(() => tracksFor(filters), [filters]);
  const voyages = useAnswer(() => api.trajectories({ from, to, mmsi, profile: 'long', limit: 1000 }), [filters]);
  const anomalies = useAnswer(() => api.anomalies(filters), [filters]);
  const calls = useAnswer(
    async () =>
      (await firstItems((paging) => api.portCalls(mmsi, paging))).filter(
        (call) => call.departureTime >= (from ?? '') && call.arrivalTime < (to ?? '9'),
      ),
    [filters],
  );
  const features = tracks.value?.features;
  const frame = useMemo(
    () => frameOf((features ?? []).flatMap(({ geometry }) => geometry.coordinates as number[][])),
    [features],
  );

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
                Flag: own.flag,
                Type: own.vesselTypeName,
                'Length (m)': own.lengthM,
                'Width (m)': own.widthM,
                Reports: own.reports,
                'Heard (UTC)': `${own.firstTime.slice(0, 10)} to ${own.lastTime.slice(0, 10)}`,
              }}
            />
          </Card>
          {tracks.error && <Failure error={tracks.error} retry={tracks.reload} />}
          <ChartMap
            about={about}
            label="Map of the vessel's tracks"
            frame={frame}
            overlays={{
              tracks: lineOverlay(features ?? [], COLOURS.main, 1.5, 0.7),
              anomalies: anomalyOverlay(filters),
            }}
          />
          <div class="pair">
            <Card title="Voyages">
              <Loaded answer={voyages} empty="It made none in this period.">
                {({ items }) => (
                  <Table
                    rows={items}
                    columns={{
                      'Start (UTC)': ({ startTime }) => formatTime(startTime),
                      Lasted: ({ startTime, endTime }) => describeDuration(secondsOf(endTime) - secondsOf(startTime)),
                      'Distance (nm)': ({ distanceNm }) => distanceNm,
                    }}
                  />
                )}
              </Loaded>
            </Card>
            <Card title="Port calls">
              <Loaded answer={calls} empty="It made none in this period.">
                {(rows) => (
                  <Table
                    rows={rows}
                    columns={{
                      Port: ({ port }) => port,
                      'Arrival (UTC)': ({ arrivalTime }) => formatTime(arrivalTime),
                      Hours: ({ hours }) => hours,
                    }}
                  />
                )}
              </Loaded>
            </Card>
            <Card title="Anomalies">
              <Loaded answer={anomalies} empty="It had none in this period.">
                {({ items }) => <AnomalyList anomalies={items} />}
              </Loaded>
            </Card>
          </div>
        </>
      )}
    </Loaded>
  );
}
