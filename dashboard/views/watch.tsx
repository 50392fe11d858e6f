/** The first page: what needs attention. */

import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { describeDuration, MINUTE } from '../../ais/calendar.js';
import type { About, Anomaly, FeedStatus, Filters } from '../../web-api/client.js';
import { Link, useFilters } from '../address.js';
import { api, Loaded, useAnswer } from '../answers.js';
import { AnomalyList } from '../parts/anomaly-list.js';
import { COLOURS } from '../parts/chart.js';
import { Card, Legend, Tag } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { boundingBoxOf, densityOverlay, openAnomaly, pointAt, pointOverlay, trackOverlay } from '../parts/overlays.js';
import { describeStretch } from '../parts/stretches.js';
import { formatNumber, formatTime, secondsOf } from '../wording.js';
import { PARTY_COLOURS } from './case-charts.js';
import { loadEvidence } from './evidence.js';
import { PortList } from './ports.js';

const MAX_URGENT = 100;
/** The list is filled up to this with findings of lower priority. */
const MIN_LISTED = 8;
const REFRESH_MS = 15_000;
const QUIET_FEED_SECONDS = 5 * MINUTE;
/** Degrees around a finding, so that its coast shows. */
const AROUND = [-0.13, 0.13];
const LOWER = '#e8a33d';
const SEEN = 'wakeline.seen';
const MAX_SEEN = 2000;

async function openFindings(filters: Filters): Promise<{ urgent: Anomaly[]; others: Anomaly[]; hasMore: boolean }> {
  const [high, any] = await Promise.all([
    api.anomalies({ ...filters, verdict: 'none', priority: 'high', limit: MAX_URGENT }),
    api.anomalies({ ...filters, verdict: 'none', limit: MIN_LISTED }),
  ]);
  const others = any.items.filter(({ priority }) => priority !== 'high');
  return {
    urgent: high.items,
    others: others.slice(0, Math.max(0, MIN_LISTED - high.items.length)),
    hasMore: high.nextCursor !== null,
  };
}

/** A finding is new if this browser has not shown it here before. On a first visit none is. */
function useNewness(shown: Anomaly[] | undefined): (anomaly: Anomaly) => boolean {
  const read = (): string[] | undefined => localStorage.getItem(SEEN)?.split(' ');
  const [seen, setSeen] = useState(read);
  useEffect(() => {
    if (!shown) return;
    const ids = shown.map(({ id }) => id);
    localStorage.setItem(SEEN, [...new Set([...ids, ...(read() ?? [])])].slice(0, MAX_SEEN).join(' '));
    if (!seen) setSeen(ids);
  }, [shown]);
  return ({ id }) => seen !== undefined && !seen.includes(id);
}

const markersOf = (findings: Anomaly[] = []): GeoJSON.Feature[] =>
  findings.map((each) => pointAt(each, { id: each.id, label: each.title }));

const frameAround = (findings: Anomaly[] = []): number[] | undefined =>
  boundingBoxOf(findings.flatMap(({ lon, lat }) => AROUND.map((offset) => [lon + offset, lat + offset])));

export function WatchDesk({ about }: { about: About }): JSX.Element {
  const filters = useFilters();
  const findings = useAnswer(() => openFindings(filters), [filters]);
  const health = useAnswer(() => Promise.all([api.feeds(), api.backfills({ limit: 1 })]), []);
  useEffect(() => {
    const timer = setInterval(() => {
      findings.reload();
      health.reload();
    }, REFRESH_MS);
    return () => clearInterval(timer);
  }, []);
  const { urgent, others, hasMore } = findings.value ?? {};
  const shown = useMemo(() => urgent && others && [...urgent, ...others], [findings.value]);
  const isNew = useNewness(shown);
  const high = useMemo(() => markersOf(urgent), [shown]);
  const lower = useMemo(() => markersOf(others), [shown]);
  const top = useAnswer(async () => (urgent?.[0] ? loadEvidence(urgent[0].id) : null), [urgent?.[0]?.id]);
  // Only the first answer moves the map, so that a refresh leaves it where the user put it.
  const framed = urgent?.length ? urgent : others;
  const frame = useMemo(() => frameAround(framed), [JSON.stringify(filters), shown === undefined]);

  return (
    <>
      <div class="stack span-4">
        <Card title="Needs attention">
          <Loaded
            answer={{ ...findings, value: shown }}
            empty="No finding is open. Widen the filters, or load more data."
          >
            {(anomalies) => (
              <>
                <p>
                  {urgent?.length
                    ? `${hasMore ? 'Over ' : ''}${formatNumber(urgent.length)} open of high priority.`
                    : 'Nothing of high priority is open. These are the strangest of the rest.'}{' '}
                  {anomalies.some(isNew) && `${anomalies.filter(isNew).length} new since your last visit. `}
                  <Link view="anomalies" to={{ verdict: 'none' }}>
                    Work the queue
                  </Link>
                </p>
                <AnomalyList anomalies={anomalies} isNew={isNew} />
              </>
            )}
          </Loaded>
        </Card>
      </div>
      <div class="stack span-8">
        {/* Starting a map holds the page up, so the list comes first. */}
        {shown === undefined && !findings.error ? (
          <div class="map" />
        ) : (
          <ChartMap
            about={about}
            label="Map of the open findings"
            frame={frame}
            overlays={{
              density: densityOverlay(filters, 0.25),
              other: trackOverlay(top.value?.shapes.other ?? [], PARTY_COLOURS[1]),
              own: trackOverlay(top.value?.shapes.own ?? [], PARTY_COLOURS[0]),
              lower: { ...pointOverlay(lower, LOWER, 6), onClick: openAnomaly },
              high: { ...pointOverlay(high, COLOURS.alarm, 8), onClick: openAnomaly },
            }}
          />
        )}
        <Legend
          entries={{
            'High priority': COLOURS.alarm,
            Lower: LOWER,
            'Tracks of the first': Boolean(top.value?.parties.length) && PARTY_COLOURS[0],
          }}
        />
        <div class="pair">
          <Card title="Ports and their next arrivals">
            <PortList most={5} />
          </Card>
          <Card title="Feeds and runs">
            <Loaded answer={health}>
              {([{ items: feeds }, { items: runs }]) => (
                <>
                  <p>The lake covers {about.stretches.map(describeStretch).join(', ')}.</p>
                  {runs.map(({ id, state, startedAt }) => (
                    <p key={id}>
                      <Link view="runs" to={{ run: id }}>
                        The last run
                      </Link>
                      , started {formatTime(startedAt)} UTC: <Tag word={state} />
                    </p>
                  ))}
                  {feeds.map((feed) => (
                    <FeedLine key={feed.name} feed={feed} />
                  ))}
                  {feeds.length === 0 && <p class="muted">There is no live feed. “wakeline live” follows one.</p>}
                </>
              )}
            </Loaded>
          </Card>
        </div>
      </div>
    </>
  );
}

function FeedLine({ feed: { name, heardAt } }: { feed: FeedStatus }): JSX.Element {
  const seconds = Math.max(0, Date.now() / 1000 - secondsOf(heardAt));
  return (
    <p>
      {name}, last heard {describeDuration(seconds)} ago:{' '}
      <Tag word={seconds > QUIET_FEED_SECONDS ? 'silent' : 'active'} />
    </p>
  );
}
