/** The job of the stage `inbound`: predicts the port and arrival of every vessel on its way, and finds how earlier predictions turned out. */

import { HOUR, isoTime } from '../../ais/calendar.js';
import { flagOf } from '../../ais/flags.js';
import { declaredAt } from '../../ais/voyages/past-voyage.js';
import { SITUATION_SECONDS, type Situation } from '../../ais/voyages/situation.js';
import { crewEtaFor } from '../../models/arrival/arrival-time.js';
import type { ArrivalPredictor } from '../../models/arrival/predictor.js';
import { ArrivalKnowledge, type ArrivalSources } from '../../queries/arrivals/knowledge.js';
import { readDeclarations, readWaypoints } from '../../queries/logs.js';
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
  waypoints: string[];
  declarations: string[];
}

interface Request {
  presents: PresentFiles[];
  sources: ArrivalSources;
  unscored: { id: string; mmsi: string; time: number }[];
  voyages: string[];
}

/** A less likely vessel would only clutter a port's list. */
const MIN_PROBABILITY = 0.25;

export async function predictAll(
  { presents, sources, unscored, voyages }: Request,
  { duck }: JobContext,
): Promise<{ vessels: NewInbound[]; made: NewPrediction[]; outcomes: Outcome[] }> {
  const predictor = await new ArrivalKnowledge((work) => duck.inSession(work)).predictor(sources);
  const vesselPaths = sources.files.filter(({ table }) => table === 'vessels').map(({ name }) => name);
  const particulars = await vesselsIn(duck, scan('vessels', vesselPaths));

  const vessels: NewInbound[] = [];
  const made: NewPrediction[] = [];

  for (const present of presents) {
    const declarations = await readDeclarations(duck, present.declarations);
    const isRecent = `time BETWEEN ${timestamp(present.time - SITUATION_SECONDS)} AND ${timestamp(present.time)}`;
    for await (const { vesselKey, waypoints } of readWaypoints(duck, present.waypoints, isRecent)) {
      const vessel = particulars.get(vesselKey);
      const { time } = waypoints[waypoints.length - 1];
      if (!vessel || vessel.isGear || !isPresent(time, present.time)) continue;
      const declared = declaredAt(declarations.get(vesselKey) ?? [], time);
      const situation = predictor.situationOf(waypoints, { ...vessel, vesselKey, ...declared });
      const found = await inboundOf(predictor, vessel, situation);
      if (!found) continue;
      const { answer, portId, crewEta } = found;
      vessels.push({ mmsi: vessel.mmsi, portId, asOf: present.time, arrivalTime: time + answer.hours * HOUR, answer });
      made.push({ ...answer, portId, reportTime: time, crewEta });
    }
  }
  return { vessels, made, outcomes: await outcomesOf(duck, unscored, voyages) };
}

/** Undefined for a vessel that is going nowhere, or to no likely port. */
async function inboundOf(
  predictor: ArrivalPredictor,
  { mmsi, name }: Pick<InboundVessel, 'mmsi' | 'name'>,
  now: Situation,
): Promise<{ answer: InboundVessel; portId: string; crewEta?: number } | undefined> {
  const isLaidUp = now.restHours > 0 && Number.isNaN(now.cruiseKnots) && !now.destination;
  if (isLaidUp || predictor.isBerthed(now)) return undefined;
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
