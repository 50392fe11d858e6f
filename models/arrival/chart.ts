/** The geography that arrival predictions need: ports, berths, sea routes, and which port a crew's typed destination means. */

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
  /** The ports that have a known berth or anchorage. */
  readonly portIds: Set<string>;
  private readonly berths: PointIndex<Mooring>;
  private readonly anchorages: PointIndex<Mooring>;

  constructor(
    moorings: Mooring[],
    private readonly metresFromLand: (place: Position) => number,
  ) {
    this.portIds = new Set(moorings.map(({ portId }) => portId));
    this.berths = new PointIndex(moorings.filter(({ kind }) => kind === 'berth'));
    this.anchorages = new PointIndex(moorings.filter(({ kind }) => kind === 'anchorage'));
  }

  /** Whether a vessel that lies still here is at a berth. */
  isQuay = (place: Position): boolean =>
    this.berths.hasAny(place, BERTH_METRES) ||
    (this.metresFromLand(place) <= BERTH_METRES && !this.anchorages.hasAny(place, 2 * BERTH_METRES));
}

interface CachedReader {
  reader: DestinationReader;
  /** The answers so far, by region and text. */
  typed: Map<string, Port | undefined>;
}

/** A reader is slow to build, so it is kept for as long as its directory of ports. */
const readings = new WeakMap<PortDirectory, CachedReader>();

/** The ports, their berths, how crews name them, and the ways between. */
export class Chart {
  constructor(
    readonly ports: PortDirectory,
    readonly seaways: () => Seaways,
    readonly quays: Quays,
  ) {}

  get reading(): CachedReader {
    const reading = readings.get(this.ports) ?? { reader: new DestinationReader(this.ports), typed: new Map() };
    readings.set(this.ports, reading);
    return reading;
  }

  /** The port that a typed destination means in that part of the world. For a terminal, it is the port that it is part of. */
  typedPort(text: string | undefined, near: Position): Port | undefined {
    if (!text) return undefined;
    const { reader, typed } = this.reading;
    const lat = Math.round(near.lat / REGION_DEGREES) * REGION_DEGREES;
    const lon = Math.round(near.lon / REGION_DEGREES) * REGION_DEGREES;
    const key = `${lat} ${lon} ${text}`;
    if (typed.size > MAX_REMEMBERED) typed.clear();
    if (!typed.has(key)) {
      const port = reader.read(text, { lat, lon })?.port;
      typed.set(key, port && this.ports.mainPortOf(port));
    }
    return typed.get(key);
  }
}
