/** Marks what each of a month's rests was, and gives each berth its port. */

import { metresBetween, type Position, squareDegreeOf } from '../../ais/geodesy.js';
import { DOING, type LogEntry } from '../../ais/logbook/entry.js';
import type { PackedLog } from '../../ais/logbook/packed-log.js';
import type { Places } from '../../ais/logbook/places.js';
import type { PortDirectory } from '../../ais/ports/directory.js';
import { harbourAt } from '../../ais/ports/harbours.js';
import { type Port, portId } from '../../ais/ports/port.js';
import { loadPorts } from '../../reference/ports.js';
import { loadTowns } from '../../reference/towns.js';
import type { Duck } from '../../store/lake/duck.js';
import { addToGroup, groupBy } from '../../util/collections.js';
import { mean } from '../../util/statistics.js';
import { findFairways } from './fairways.js';

/** A rest, and where it stands among its hull's. */
export interface Rest extends Position {
  vesselKey: number;
  hull: number;
  log: PackedLog;
  index: number;
}

/** A place in no list counts as a harbour only from so many stays. One ship that lay still by the shore may have been aground. */
const MIN_HARBOUR_STAYS = 3;
/** Berths this near a busier one are on the same quay, and so in the same port. */
const QUAY_METRES = 600;
const HARBOUR_METRES = 2000;
/** Stays are counted in squares of about 100 m. */
const SQUARES_A_DEGREE = 1000;

const entryOf = ({ log, index }: Rest): LogEntry => log.at(index);

/** Returns the harbours that are in no list. */
export async function markRests(
  all: Rest[],
  places: Places,
  ports: PortDirectory,
  traffic: { duck: Duck; vertexPaths: string[] },
): Promise<Port[]> {
  // One square degree at a time, so that each part of the coastline is read once.
  const rests = all.toSorted((a, b) => squareDegreeOf(a) - squareDegreeOf(b));
  const doubtful = rests.filter((rest) => places.dependsOnTraffic(entryOf(rest)));
  const fairways = await findFairways(traffic.duck, traffic.vertexPaths, doubtful);
  const inFairways = new Set(doubtful.filter((_, index) => fairways.has(index)));

  const atBerths: Rest[] = [];
  for (const rest of rests) {
    const kind = places.kindOf(entryOf(rest), inFairways.has(rest));
    if (kind === DOING.berth) atBerths.push(rest);
    else rest.log.mark(rest.index, kind);
  }
  return markBerths(quaysOf(atBerths), places, ports);
}

interface Quay extends Position {
  stays: Rest[];
}

/** Each lies at its busiest berth. Without this, a quay on the border between two ports or towns would belong to both. */
function quaysOf(stays: Rest[]): Quay[] {
  const squareOf = ({ lat, lon }: Position): string =>
    `${Math.round(lat * SQUARES_A_DEGREE)} ${Math.round(lon * SQUARES_A_DEGREE)}`;
  const busiestFirst = [...groupBy(stays, squareOf).values()].sort((a, b) => b.length - a.length);
  const byRegion = new Map<number, Quay[]>();
  for (const berth of busiestFirst) {
    const place = { lat: mean(berth.map(({ lat }) => lat)), lon: mean(berth.map(({ lon }) => lon)) };
    const quay = byRegion.get(squareDegreeOf(place))?.find((each) => metresBetween(each, place) <= QUAY_METRES);
    if (quay) quay.stays = quay.stays.concat(berth);
    else addToGroup(byRegion, squareDegreeOf(place), { ...place, stays: berth });
  }
  return [...byRegion.values()].flat();
}

/** For a quay in no listed port. It is in the same harbour as a busier one nearby, whichever town is nearest. */
function harbourOf(quay: Quay, named: (Position & { harbour: Port })[]): Port {
  const near = named.find((other) => metresBetween(other, quay) <= HARBOUR_METRES);
  if (near) return near.harbour;
  const harbour = harbourAt(quay, loadTowns(), loadPorts());
  named.push({ lat: quay.lat, lon: quay.lon, harbour });
  return harbour;
}

function markBerths(quays: Quay[], places: Places, ports: PortDirectory): Port[] {
  const named: (Position & { harbour: Port })[] = [];
  const unlisted = new Map<string, Rest[]>();
  for (const quay of quays) {
    const listed = ports.listedPortAt(quay);
    const harbour = listed ?? harbourOf(quay, named);
    for (const stay of quay.stays) {
      // A user's port has exact limits.
      const port = ports.ownPortAt(stay) ?? listed;
      if (port) stay.log.mark(stay.index, DOING.berth, portId(port));
      else addToGroup(unlisted, portId(harbour), stay);
    }
  }

  const found = [...unlisted].filter(
    ([, stays]) => stays.filter((stay) => places.isKnownBerth(stay)).length >= MIN_HARBOUR_STAYS,
  );
  for (const [id, stays] of found) for (const { log, index } of stays) log.mark(index, DOING.berth, id);
  const byId = groupBy(named, ({ harbour }) => portId(harbour));
  return found.map(([id]) => byId.get(id)?.[0].harbour as Port);
}
