/** What is known of a place before any traffic is seen: ports, anchorages and the coast. */

import { compassPoint, METRES_PER_NM, metresBetween, type Position, wrapDegrees } from './geodesy.js';
import { nearestPort, type Port } from './ports.js';
import { firstAtLeast } from './statistics.js';
import type { UsualTraffic } from './usual-traffic.js';

/** The port list gives a point; berths, roads and their approaches reach about this far from it. */
export const HARBOUR_METRES = 10_000;
export const MAX_PORT_METRES = 50_000;
/** A listed anchorage is a patch about 500 m across. */
const PATCH_METRES = 600;
const INSHORE_METRES = 3000;

const INDEX_DEGREES = 0.1;

class PointIndex<Point extends Position> {
  private readonly byLatitude: Point[];
  private readonly latitudes: number[];
  private readonly around = new Map<number, { point: Point; metres: number }[]>();

  constructor(points: Point[]) {
    this.byLatitude = points.toSorted((a, b) => a.lat - b.lat);
    this.latitudes = this.byLatitude.map(({ lat }) => lat);
  }

  /** Within `metres`, which is at most MAX_PORT_METRES. With `isAnyEnough`, the first that is found. */
  nearest(place: Position, metres: number, isAnyEnough = false): Point | undefined {
    let nearest: Point | undefined;
    let reach = metres;
    for (const { point, metres: fromMiddle } of this.candidates(place)) {
      if (fromMiddle > reach + CELL_REACH_METRES || (nearest && isAnyEnough)) break;
      const distance = metresBetween(place, point);
      if (distance <= reach) [nearest, reach] = [point, distance];
    }
    return nearest;
  }

  /** Nearest to the middle of the place's cell first. */
  private candidates(place: Position): { point: Point; metres: number }[] {
    const [row, column] = [Math.floor(place.lat / INDEX_DEGREES), Math.floor(place.lon / INDEX_DEGREES)];
    let found = this.around.get(row * 8192 + column);
    if (!found) {
      const middle = { lat: (row + 0.5) * INDEX_DEGREES, lon: (column + 0.5) * INDEX_DEGREES };
      found = this.byLatitude
        .slice(firstAtLeast(this.latitudes, middle.lat - 0.6), firstAtLeast(this.latitudes, middle.lat + 0.6))
        .filter(({ lon }) => Math.abs(wrapDegrees(lon - middle.lon)) < 4)
        .map((point) => ({ point, metres: metresBetween(middle, point) }))
        .filter(({ metres }) => metres <= MAX_PORT_METRES + CELL_REACH_METRES)
        .sort((a, b) => a.metres - b.metres);
      this.around.set(row * 8192 + column, found);
    }
    return found;
  }
}

/** From the middle of an index cell to its corner. */
const CELL_REACH_METRES = 8000;

export class PlaceIndex {
  private readonly portIndex: PointIndex<Port>;
  private readonly anchorages: PointIndex<Position>;

  /** `metresFromLand` is 0 at the coast, and negative inland. */
  constructor(
    private readonly ports: Port[],
    anchorages: Position[] = [],
    readonly metresFromLand: (place: Position) => number = () => MAX_PORT_METRES,
  ) {
    this.portIndex = new PointIndex(ports);
    this.anchorages = new PointIndex(anchorages);
  }

  portNear(place: Position, metres: number): Port | undefined {
    return this.portIndex.nearest(place, metres);
  }

  isNearPort(place: Position, metres = HARBOUR_METRES): boolean {
    return this.portIndex.nearest(place, metres, true) !== undefined;
  }

  /** Whether vessels are known to lie within `metres`, from the list or from the traffic. */
  isNearAnchorage(place: Position, metres: number, usual?: UsualTraffic): boolean {
    return this.anchorages.nearest(place, metres, true) !== undefined || usual?.isNearAnchorage(place, metres) === true;
  }

  /** The same for this very spot. */
  isBerth(place: Position, usual: UsualTraffic): boolean {
    return this.isNearAnchorage(place, PATCH_METRES) || usual.isBerth(place);
  }

  /** Where ferries, tugs and boats go about their day. */
  isInshore(place: Position): boolean {
    return this.metresFromLand(place) < INSHORE_METRES || this.isNearPort(place, 2 * HARBOUR_METRES);
  }

  /** Off the coast, and at least `metres` from every port and anchorage. */
  isOpenSea(place: Position, metres: number, usual?: UsualTraffic): boolean {
    return (
      this.metresFromLand(place) >= Math.min(metres, INSHORE_METRES) &&
      !this.isNearPort(place, metres) &&
      !this.isNearAnchorage(place, metres, usual)
    );
  }

  /** Such as "4 nm NE of Ronne". */
  describe(place: Position): string {
    const port = this.portNear(place, MAX_PORT_METRES) ?? nearestPort(this.ports, place);
    const miles = Math.round(metresBetween(port, place) / METRES_PER_NM);
    return miles === 0 ? `At ${port.name}` : `${miles} nm ${compassPoint(port, place)} of ${port.name}`;
  }
}
