/** The job of the stage `inbound`: predicts the port and arrival of every vessel on its way, and finds how earlier predictions turned out. */

import { HOUR, isoTime } from '../../ais/calendar.js';
import { flagOf } from '../../ais/flags.js';
import type { LogEntry } from '../../ais/logbook/entry.js';
import { declaredAt } from '../../ais/voyages/past-voyage.js';
import { SITUATION_SECONDS, type Situation } from '../../ais/voyages/situation.js';
import { crewEtaFor } from '../../models/arrival/arrival-time.js';
import type { ArrivalPredictor } from '../../models/arrival/predictor.js';
import { ArrivalKnowledge, type ArrivalSources } from '../../queries/arrivals/knowledge.js';
import { readDeclarations, readMainLogs, readWaypoints } from '../../queries/logs.js';
import type { InboundVessel } from '../../queries/ports.js';
import { isPresent } from '../../queries/presents.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan, seconds, timestamp } from '../../store/lake/sql.js';
import { vesselsIn } from '../../store/lake/vessels.js';
import type { NewInbound, NewPrediction, Outcome } from '../../store/postgres/predictions.js';
import { groupBy } from '../../util/collections.js';
import { literal } from '../../util/sql-text.js';
import { roundTo } from '../../util/statistics.js';
import type { JobContext } from '../engine/job.js';

/** A "present" is the time at which a stretch of the lake's data ends. These are the files of the days before it. */
export interface PresentFiles {
  time: number;
  logs: string[];
  waypoints: string[];
  declarations: string[];
}

interface Request {
  presents: PresentFiles[];
  maxKnots: number;
  sources: ArrivalSources;
  unscored: { id: string; mmsi: string; time: number }[];
  voyages: string[];
}

/** A less likely vessel would only clutter a port's list. */
const MIN_PROBABILITY = 0.25;

export async function predictAll(
  { presents, maxKnots, sources, unscored, voyages }: Request,
  { duck }: JobContext,
): Promise<{ vessels: NewInbound[]; made: NewPrediction[]; outcomes: Outcome[] }> {
  const predictor = await new ArrivalKnowledge((work) => duck.inSession(work)).predictor(sources);
  const pathsOf = (wanted: string): string[] =>
    sources.files.filter(({ table }) => table === wanted).map(({ name }) => name);
  const particulars = await vesselsIn(duck, scan('vessels', pathsOf('vessels')));

  const visits = scan('port_visits', pathsOf('port_visits'));
  const berthed = await berthedVessels(duck, visits);
  const lastHeard = await lastHeardByPort(duck, visits);

  const vessels: NewInbound[] = [];
  const made: NewPrediction[] = [];

  for (const present of presents) {
    const declarations = await readDeclarations(duck, present.declarations);
    const logs = await recentLogs(duck, present, maxKnots);
    const isRecent = `time BETWEEN ${timestamp(present.time - SITUATION_SECONDS)} AND ${timestamp(present.time)}`;
    for await (const { vesselKey, waypoints } of readWaypoints(duck, present.waypoints, isRecent)) {
      const vessel = particulars.get(vesselKey);
      const { time } = waypoints[waypoints.length - 1];
      const log = logs.get(vesselKey);
      if (!vessel || !log || vessel.isGear || !isPresent(time, present.time)) continue;
      const declared = declaredAt(declarations.get(vesselKey) ?? [], time);
      const situation = predictor.situationOf(waypoints, log, { ...vessel, vesselKey, ...declared });
      const found = await inboundOf(predictor, vessel, situation);
      if (!found) continue;
      const { answer, portId, crewEta } = found;
      const openVisits = berthed.get(vessel.mmsi) ?? [];
      if (openVisits.some((visit) => visit.portId === portId && isPresent(visit.lastTime, present.time))) continue;
      vessels.push({ mmsi: vessel.mmsi, portId, asOf: present.time, arrivalTime: time + answer.hours * HOUR, answer });
      made.push({ ...answer, portId, reportTime: time, crewEta });
    }
  }
  // Those that were on their way years before a port's latest reports are no longer coming.
  const current = vessels.filter(({ portId, asOf }) => asOf >= (lastHeard.get(portId) ?? asOf));
  return { vessels: current, made, outcomes: await outcomesOf(duck, unscored, voyages) };
}

/** By MMSI, the visits that have reached a berth and not ended. A vessel that shifts berth is not inbound again. */
async function berthedVessels(
  duck: Duck,
  visits: string,
): Promise<Map<string, { portId: string; lastTime: number }[]>> {
  const rows = await duck.objects<{ mmsi: string; portId: string; lastTime: number }>(`
    SELECT mmsi, port_id AS portId, ${seconds('last_time')} AS lastTime FROM ${visits} WHERE berth_time NOTNULL AND exit_time ISNULL`);
  return groupBy(rows, ({ mmsi }) => mmsi);
}

async function lastHeardByPort(duck: Duck, visits: string): Promise<Map<string, number>> {
  const rows = await duck.objects<{ portId: string; time: number }>(
    `SELECT port_id AS portId, ${seconds('max(last_time)')} AS time FROM ${visits} GROUP BY ALL`,
  );
  return new Map(rows.map(({ portId, time }) => [portId, time]));
}

async function recentLogs(
  duck: Duck,
  { time, logs }: PresentFiles,
  maxKnots: number,
): Promise<Map<number, LogEntry[]>> {
  const byKey = new Map<number, LogEntry[]>();
  const isRecent = `"end" >= ${time - SITUATION_SECONDS} AND start <= ${time}`;
  for await (const { vesselKey, log } of readMainLogs(duck, logs, maxKnots, isRecent)) byKey.set(vesselKey, log);
  return byKey;
}

/** Undefined for a vessel that is going nowhere, or to no likely port. */
async function inboundOf(
  predictor: ArrivalPredictor,
  { mmsi, name }: Pick<InboundVessel, 'mmsi' | 'name'>,
  now: Situation,
): Promise<{ answer: InboundVessel; portId: string; crewEta?: number } | undefined> {
  const isLaidUp = now.restHours > 0 && Number.isNaN(now.cruiseKnots) && !now.destination;
  if (isLaidUp || now.isBerthed) return undefined;
  const { arrival, portId } = await predictor.predict(now);
  const { port, alternatives, path, via, ...rest } = arrival;
  if (portId === undefined || (rest.probability as number) < MIN_PROBABILITY) return undefined;

  const crewEta = crewEtaFor(now, portId, predictor.chart);
  const answer = {
    mmsi,
    name,
    flag: flagOf(mmsi),
    vesselClass: now.vesselClass,
    lengthM: now.lengthM || null,
    lat: now.lat,
    lon: now.lon,
    knots: Number.isNaN(now.knots) ? null : now.knots,
    waitedHours: roundTo(now.restHours, 2),
    destination: now.destination ?? null,
    crewEta: crewEta ? isoTime(crewEta) : null,
    ...rest,
  } as InboundVessel;
  return { answer, portId, crewEta };
}

/** A prediction is compared with the end of the voyage that it was made on. If the vessel's signal was lost on the way, there is no such voyage. */
async function outcomesOf(duck: Duck, unscored: Request['unscored'], voyages: string[]): Promise<Outcome[]> {
  const mmsis = [...new Set(unscored.map(({ mmsi }) => mmsi))];
  if (mmsis.length === 0) return [];
  const since = unscored.reduce((earliest, { time }) => Math.min(earliest, time), Number.POSITIVE_INFINITY);
  const ended = await duck.rows<{ mmsi: string; portId: string; departure: number; time: number }>(`
    SELECT mmsi, to_port_id AS portId, ${seconds('departure_time')} AS departure, ${seconds('arrival_time')} AS time
    FROM ${scan('voyages', voyages)} WHERE arrival_time > ${timestamp(since)} AND mmsi IN (SELECT unnest([${mmsis.map(literal)}]))`);
  const byVessel = groupBy(ended, ({ mmsi }) => mmsi);
  return unscored.flatMap(({ id, mmsi, time }) => {
    const voyage = byVessel.get(mmsi)?.find((each) => each.departure <= time && time < each.time);
    return voyage ? [{ id, portId: voyage.portId, time: voyage.time }] : [];
  });
}
