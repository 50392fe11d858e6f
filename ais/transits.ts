/** A transit runs from when a vessel enters a zone to when it leaves again. A cable or pipeline is crossed in one leg. */

import { type Area, crosses, type Lines } from './areas.js';
import { courseDegrees, KNOT, metresBetween, type Position } from './geodesy.js';
import { legMetres, positionAt, type Track } from './track.js';
import { isLost } from './voyages/logbook.js';

export interface Transit extends Position {
  entryTime: number;
  exitTime: number;
  /** NaN if it left by the way that it came. */
  course: number;
}

/** One who leaves nearer to her entry than this share of her furthest went in and out. */
const THROUGH_SHARE = 0.5;
/** A ship that swings at anchor on the boundary, or over a cable, goes nowhere. */
const MIN_KNOTS = 1;

export function findTransits(track: Track, area: Area, lines: Lines): Transit[] {
  const { time, lat, lon } = track;
  const transits: Transit[] = [];
  let open: (Position & { entryTime: number; furthest: number }) | undefined;
  for (let from = 0, to = 1; to < time.length; from++, to++) {
    const seconds = time[to] - time[from];
    const metres = legMetres(track, from, to);
    const [start, end] = [from, to].map((report) => ({ lat: lat[report], lon: lon[report] }));
    const isMoving = metres / seconds >= MIN_KNOTS * KNOT;
    const inside =
      lines.length > 0
        ? crosses(lines, start, end) && [0.5, 0.5]
        : area.overlap(start.lat, start.lon, end.lat, end.lon);
    // Nothing says that a vessel that was lost went the straight way.
    if (!inside || (isLost(metres, seconds) && (inside[0] > 0 || inside[1] < 1))) {
      open = undefined;
      continue;
    }
    const [entryTime, exitTime] = inside.map((share) => time[from] + share * seconds);
    if (inside[0] > 0 && isMoving) open = { ...positionAt(track, entryTime), entryTime, furthest: 0 };
    if (!open) continue;
    const exit = positionAt(track, exitTime);
    open.furthest = Math.max(open.furthest, metresBetween(open, exit));
    if (inside[1] === 1) continue;
    const [first, last] = open.entryTime >= time[from] ? [start, end] : [open, exit];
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
