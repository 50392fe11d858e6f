/** What is known of a place: the ports near it and, once a model is trained, how vessels usually behave there. */
import type { VesselClass } from './codes.js';
import { distanceMetres, wrapDegrees } from './geodesy.js';
import type { Port } from './ports.js';

export interface Vessel {
  key: number;
  vesselClass: VesselClass;
  /** NaN if unknown. */
  lengthM: number;
}

/** Nine in ten passes of this class, here and in this direction, were between these speeds. */
export interface SpeedRange {
  low: number;
  high: number;
}

/** `time` tells whether the vessel that is asked about may itself be among what was counted. */
export interface UsualTraffic {
  speeds(lat: number, lon: number, course: number, vesselClass: VesselClass): SpeedRange | undefined;
  /** If no other vessel has sailed here, or none in this direction: how many passed nearby. Else 0. */
  passesElsewhere(lat: number, lon: number, course: number, time: number): number;
  /** If no other vessel has stopped here: how many passed through. Else 0. */
  passesWithoutStopping(lat: number, lon: number, time: number): number;
  isNearAnchorage(lat: number, lon: number, metres: number): boolean;
}

/** The port list gives a point; berths, roads and their approaches reach about this far from it. */
export const HARBOUR_METRES = 10_000;
const BERTH_METRES = 3000;
export const MAX_PORT_METRES = 50_000;
const CELL_DEGREES = 0.25;

const cellOf = (lat: number, lon: number): number =>
  Math.floor(lat / CELL_DEGREES) * 2048 + Math.floor(wrapDegrees(lon) / CELL_DEGREES);

export class PlaceIndex {
  private readonly portsAround = new Map<number, Port[]>();

  constructor(
    private readonly ports: Port[],
    readonly usual?: UsualTraffic,
  ) {}

  /** The nearest within `metres`, which is at most MAX_PORT_METRES. */
  portNear(lat: number, lon: number, metres: number): Port | undefined {
    let nearest: Port | undefined;
    let reach = metres;
    for (const port of this.candidates(lat, lon)) {
      const distance = distanceMetres(lat, lon, port.lat, port.lon);
      if (distance <= reach) [nearest, reach] = [port, distance];
    }
    return nearest;
  }

  isNearPort(lat: number, lon: number, metres = HARBOUR_METRES): boolean {
    return this.candidates(lat, lon).some((port) => distanceMetres(lat, lon, port.lat, port.lon) <= metres);
  }

  /** Where ferries, tugs and boats go about their day: around a port, or by berths that the port list lacks. */
  isInshore(lat: number, lon: number): boolean {
    return (
      this.isNearPort(lat, lon, 2 * HARBOUR_METRES) || this.usual?.isNearAnchorage(lat, lon, BERTH_METRES) === true
    );
  }

  /** At least `metres` from every port and known anchorage. */
  isOpenSea(lat: number, lon: number, metres: number): boolean {
    return !this.isNearPort(lat, lon, metres) && !this.usual?.isNearAnchorage(lat, lon, metres);
  }

  /** Nearest to the cell first, so that most questions end at the first. */
  private candidates(lat: number, lon: number): Port[] {
    const cell = cellOf(lat, lon);
    let found = this.portsAround.get(cell);
    if (!found) {
      const [middleLat, middleLon] = [lat, lon].map(
        (degrees) => (Math.floor(degrees / CELL_DEGREES) + 0.5) * CELL_DEGREES,
      );
      const metres = (port: Port): number => distanceMetres(middleLat, middleLon, port.lat, port.lon);
      found = this.ports
        .filter((port) => Math.abs(port.lat - lat) < 1 && metres(port) <= MAX_PORT_METRES + 20_000)
        .sort((a, b) => metres(a) - metres(b));
      this.portsAround.set(cell, found);
    }
    return found;
  }
}

const PLURALS: Record<VesselClass, string> = {
  unspecified: 'vessels',
  cargo: 'cargo ships',
  tanker: 'tankers',
  passenger: 'passenger ships',
  fishing: 'fishing vessels',
  'tug/tow': 'tugs',
  'high-speed craft': 'high-speed craft',
  service: 'service vessels',
  leisure: 'leisure craft',
  'wing-in-ground': 'wing-in-ground craft',
  other: 'vessels of its class',
};

export const pluralOf = (vesselClass: VesselClass): string => PLURALS[vesselClass];

export const describeSpeed = (knots: number, vesselClass: VesselClass, { low, high }: SpeedRange): string =>
  `${knots.toFixed(1)} kn where ${PLURALS[vesselClass]} make ${Math.round(low)} to ${Math.round(high)}`;

/** How far a speed is outside the range, in units of what is ordinary scatter for such a range. */
export function speedExcess(knots: number, { low, high }: SpeedRange): number {
  return Math.max(0, low - knots, knots - high) / (1 + 0.25 * (high - low));
}
