/** The whole answer for one vessel: to which port, and when. */

import { HOUR, isoTime } from '../../ais/calendar.js';
import { type Position, wrapDegrees } from '../../ais/geodesy.js';
import type { LogEntry } from '../../ais/logbook/entry.js';
import { isLocated, requireLocated } from '../../ais/ports/directory.js';
import { nameOf, type Port, type PortName, portId } from '../../ais/ports/port.js';
import { seaOf } from '../../ais/seas.js';
import { milesOf } from '../../ais/seaways.js';
import { berthAt, departureOf, motionAt, type Situation } from '../../ais/voyages/situation.js';
import type { Waypoint } from '../../ais/voyages/waypoints.js';
import { InputError } from '../../util/errors.js';
import { roundTo } from '../../util/statistics.js';
import { type ArrivalTime, arrivalTimeOf, METHODS, type SeaContext } from './arrival-time.js';
import type { Chart } from './chart.js';
import { candidatesFor, likelyPorts } from './next-port.js';

/** All but `method` and `modelVersion` are null or empty if no port is likely. */
export interface Arrival {
  port: PortName | null;
  /** 1 for a port that was given. */
  probability: number | null;
  alternatives: { port: PortName; probability: number }[];
  hours: number | null;
  lowHours: number | null;
  highHours: number | null;
  arrivalTime: string | null;
  waitHours: number | null;
  distanceNm: number | null;
  path: Position[];
  /** Canals and straits, on a sea route. */
  via: string[];
  method: string;
  modelVersion: string;
  reportTime: string;
}

interface LikelyPort {
  port: Port;
  probability: number;
}

export type Particulars = Pick<Situation, 'vesselKey' | 'vesselClass' | 'lengthM' | 'destination' | 'eta'>;
export type ExperienceOf = (sea: string, time: number) => Promise<SeaContext & { version: string }>;

const MIN_PROBABILITY = 0.1;
const MAX_ALTERNATIVES = 4;
const MIN_ALTERNATIVE = 0.02;

export class ArrivalPredictor {
  constructor(
    readonly chart: Chart,
    private readonly experienceOf: ExperienceOf,
  ) {}

  /** `log` has her berths marked. */
  situationOf(waypoints: Waypoint[], log: LogEntry[], particulars: Particulars): Situation {
    const { vesselKey, vesselClass, lengthM, destination, eta } = particulars;
    const { time, lat, lon, knots, recentKnots, cruiseKnots, course, restHours } = motionAt(waypoints, log);
    const departure = departureOf(log, time);
    const isBerthed = berthAt(log, time) !== undefined;
    // biome-ignore format: written out, since V8 is slow to read the fields of an object that was made by spreading
    return { vesselKey, vesselClass, lengthM, destination, eta, time, lat, lon, knots, recentKnots, cruiseKnots, course, restHours, departure, isBerthed };
  }

  /** To the `given` port, or else to the likeliest one that she can reach. */
  async predict(situation: Situation, given?: Port): Promise<{ arrival: Arrival; portId?: string }> {
    const { ports } = this.chart;
    const lyingAt = situation.isBerthed ? ports.portAt(situation) : undefined;
    // Nothing tells when a ship will leave her berth, so she is taken to leave now.
    const now = lyingAt
      ? { ...situation, restHours: 0, course: Number.NaN, knots: Number.NaN, departure: situation }
      : situation;
    const here = await this.experienceOf(seaOf(now), now.time);
    const likely = given ? [{ port: requireLocated(given), probability: 1 }] : this.likelyPorts(now, here);
    const present = ({ port, probability }: LikelyPort): Arrival['alternatives'][0] => ({
      port: nameOf(port),
      probability: roundTo(probability, 3),
    });

    for (const choice of likely.filter(({ probability }) => probability >= MIN_PROBABILITY)) {
      const port = ports.mainPortOf(choice.port);
      const there = await this.experienceOf(seaOf(port), now.time);
      const hasArrived = given && port === lyingAt;
      if (port === lyingAt && !given) continue;
      const time = hasArrived
        ? { hours: 0, lowHours: 0, highHours: 0, waitHours: 0, path: [now], via: [], method: METHODS.arrived }
        : arrivalTimeOf(now, port, there, this.chart);
      if (!time && given)
        throw new InputError(
          `No ship can get from ${now.lat}, ${now.lon} to ${port.name} by any water that Wakeline knows. Check the position and the port.`,
        );
      if (!time) continue;
      const method = lyingAt && !hasArrived ? `${time.method}, if it sailed now` : time.method;
      const alternatives = likely
        .filter((other) => other !== choice)
        .slice(0, MAX_ALTERNATIVES)
        .map(present);
      return {
        portId: portId(port),
        arrival: {
          ...present(choice),
          alternatives,
          ...presentTime(time, now.time),
          method,
          modelVersion: there.version,
          reportTime: isoTime(now.time),
        },
      };
    }
    const unknown = {
      port: null,
      probability: null,
      hours: null,
      lowHours: null,
      highHours: null,
      arrivalTime: null,
      waitHours: null,
      distanceNm: null,
      path: [],
      via: [],
    };
    return {
      arrival: {
        ...unknown,
        alternatives: likely.slice(0, MAX_ALTERNATIVES).map(present),
        method: 'no likely port',
        modelVersion: here.version,
        reportTime: isoTime(now.time),
      },
    };
  }

  private likelyPorts(now: Situation, { history, model }: SeaContext): LikelyPort[] {
    const candidates = candidatesFor(now, history, this.chart);
    return likelyPorts(candidates, model.nextPort).flatMap(({ portId: id, probability }) => {
      const port = this.chart.ports.get(id);
      return port && isLocated(port) && probability >= MIN_ALTERNATIVE ? [{ port, probability }] : [];
    });
  }
}

function presentTime(
  { hours, lowHours, highHours, waitHours, path, via }: ArrivalTime,
  time: number,
): Omit<Arrival, 'port' | 'probability' | 'alternatives' | 'method' | 'modelVersion' | 'reportTime'> {
  return {
    hours: roundTo(hours, 3),
    lowHours: roundTo(lowHours, 3),
    highHours: roundTo(highHours, 3),
    arrivalTime: isoTime(Math.round(time + hours * HOUR)),
    waitHours: roundTo(waitHours, 3),
    distanceNm: roundTo(milesOf(path), 1),
    via,
    path: path.map(({ lat, lon }) => ({ lat: roundTo(lat, 4), lon: roundTo(wrapDegrees(lon), 4) })),
  };
}
