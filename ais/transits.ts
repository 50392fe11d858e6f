/** A transit runs from when a vessel enters a zone to when it leaves again. A cable or pipeline is crossed in one leg. */

import { type Area, crosses, type Lines } from './areas.js';
import { courseDegrees, KNOT, metresBetween, type Position } from './geodesy.js';
import { legMetres, positionAt, type Track } from './track.js';
import { isLost } from './voyages/logbook.js';

export interface Transit extends Position {
  entryTime: number;
  exitTime: number;
  /** From entry to exit; NaN if the vessel turned back. */
  course: number;
}

/** A vessel turned back if its exit is nearer to its entry than this share of the furthest that it got. */
const THROUGH_SHARE = 0.5;
/** A ship that swings at anchor on the boundary, or over a cable, goes nowhere. */
const MIN_KNOTS = 1;

/** The fractions of a leg at which it is first and last in a zone. A cable is taken to be crossed at the leg's middle. */
function overlapOf(area: Area, lines: Lines, start: Position, end: Position): [number, number] | undefined {
  if (lines.length === 0) return area.overlap(start.lat, start.lon, end.lat, end.lon);
  return crosses(lines, start, end) ? [0.5, 0.5] : undefined;
}

export function findTransits(track: Track, area: Area, lines: Lines): Transit[] {
  const { time, lat, lon } = track;
  const transits: Transit[] = [];
  let open: (Position & { entryTime: number; furthest: number }) | undefined;
  for (let to = 1; to < time.length; to++) {
    const from = to - 1;
    const seconds = time[to] - time[from];
    const metres = legMetres(track, from, to);
    const start = { lat: lat[from], lon: lon[from] };
    const end = { lat: lat[to], lon: lon[to] };
    const isMoving = metres / seconds >= MIN_KNOTS * KNOT;
    const inside = overlapOf(area, lines, start, end);
    // In a long silence the vessel may not have gone the straight way, so a boundary crossed in one does not count.
    if (!inside || (isLost(metres, seconds) && (inside[0] > 0 || inside[1] < 1))) {
      open = undefined;
      continue;
    }
    const [entryFraction, exitFraction] = inside;
    const entryTime = time[from] + entryFraction * seconds;
    const exitTime = time[from] + exitFraction * seconds;
    if (entryFraction > 0 && isMoving) open = { ...positionAt(track, entryTime), entryTime, furthest: 0 };
    if (!open) continue;
    const exit = positionAt(track, exitTime);
    open.furthest = Math.max(open.furthest, metresBetween(open, exit));
    if (exitFraction === 1) continue;
    const isOneLeg = open.entryTime >= time[from];
    const first = isOneLeg ? start : open;
    const last = isOneLeg ? end : exit;
    const isThrough = metresBetween(open, exit) >= THROUGH_SHARE * open.furthest;
    transits.push({
      lat: open.lat,
      lon: open.lon,
      entryTime: open.entryTime,
      exitTime,
      course: isThrough ? courseDegrees(first.lat, first.lon, last.lat, last.lon) : Number.NaN,
    });
    open = undefined;
  }
  return transits;
}
