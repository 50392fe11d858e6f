import type { Position } from '../../ais/geodesy.js';
import { PointIndex } from '../../ais/point-index.js';
import { DestinationReader } from '../../ais/ports/destination-reader.js';
import type { PortDirectory } from '../../ais/ports/directory.js';
import type { Port } from '../../ais/ports/port.js';
import type { Seaways } from '../../ais/seaways.js';

const MAX_REMEMBERED = 100_000;
const REGION_DEGREES = 5;
const BERTH_METRES = 300;

export interface Mooring extends Position {
  portId: string;
  kind: 'berth' | 'anchorage';
}

/** The berths and anchorages that have been learnt. Where there are none, the coastline decides. */
export class Quays {
  /** Those that have any. */
  readonly portIds: Set<string>;
  private readonly berths: PointIndex<Mooring>;
  private readonly anchorages: PointIndex<Mooring>;

  constructor(
    moorings: Mooring[],
    private readonly metresFromLand: (place: Position) => number,
  ) {
    this.portIds = new Set(moorings.map(({ portId }) => portId));
    [this.berths, this.anchorages] = ['berth', 'anchorage'].map(
      (wanted) => new PointIndex(moorings.filter(({ kind }) => kind === wanted)),
    );
  }

  /** Whether a vessel that lies still here is at a berth. */
  isQuay = (place: Position): boolean =>
    this.berths.hasAny(place, BERTH_METRES) ||
    (this.metresFromLand(place) <= BERTH_METRES && !this.anchorages.hasAny(place, 2 * BERTH_METRES));
}

/** A reader takes a while to make, so it lasts as long as its directory. */
const readings = new WeakMap<PortDirectory, { reader: DestinationReader; typed: Map<string, Port | undefined> }>();

/** The ports, their berths, how crews name them, and the ways between. */
export class Chart {
  constructor(
    readonly ports: PortDirectory,
    readonly seaways: () => Seaways,
    readonly quays: Quays,
  ) {}

  get reading(): NonNullable<ReturnType<typeof readings.get>> {
    const reading = readings.get(this.ports) ?? { reader: new DestinationReader(this.ports), typed: new Map() };
    readings.set(this.ports, reading);
    return reading;
  }

  /** The port whose visits a text is about, as read in that part of the world. */
  typedPort(text: string | undefined, near: Position): Port | undefined {
    if (!text) return undefined;
    const { reader, typed } = this.reading;
    const [lat, lon] = [near.lat, near.lon].map((degrees) => Math.round(degrees / REGION_DEGREES) * REGION_DEGREES);
    const key = `${lat} ${lon} ${text}`;
    if (typed.size > MAX_REMEMBERED) typed.clear();
    if (!typed.has(key)) {
      const port = reader.read(text, { lat, lon })?.port;
      typed.set(key, port && this.ports.wholeOf(port));
    }
    return typed.get(key);
  }
}
