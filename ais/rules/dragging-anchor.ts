import { median } from '../../util/statistics.js';
import { MINUTE } from '../calendar.js';
import { STATUS } from '../codes.js';
import { defineRule, ODD_MOVEMENT, observedOver } from '../detection/rule.js';
import { describeMetres, wrapDegrees } from '../geodesy.js';
import { type Leg, leeway, minutesOf, netMetres, runsOf, typicalKnots } from '../legs.js';
import { setting } from '../setting.js';
import type { Track } from '../track.js';
import { hullMetres, mayBeShip } from '../vessel.js';

const MIN_KNOTS = 0.3;
/** The chain that a ship commonly has out. */
const SCOPE_METRES = 200;
const MIN_ASTERN_METRES = 400;

/** Whether she moves slowly while "at anchor". Crews often leave the status as it was when they sail, but then they go bow first. */
function movesAtAnchor(segment: Track, leg: Leg, maxKnots: number): boolean {
  const isSlow = leg.knots >= MIN_KNOTS && leg.knots < maxKnots;
  if (segment.nav_status[leg.to] !== STATUS.anchored || !isSlow) return false;
  const goesBowFirst = leeway(segment, leg) < 60;
  return !goesBowFirst;
}

/** A ship whose anchor holds stays within a circle, and turns as she swings. One that drags goes astern or sideways, and on. */
export const draggingAnchor = defineRule({
  kind: 'dragging_anchor',
  title: 'Dragging anchor',
  firesWhen: 'A ship that has been lying at anchor moves off further than she can swing, and not bow first.',
  score: 4.2,
  group: 'dragging',
  thresholds: {
    maxKnots: setting(3, 0.5, 10, 'Faster than this, she is under way'),
    minMinutes: setting(15, 5, 120, 'She must move for this long'),
  },
  dueAt: ({ segment, legs }, { maxKnots }) => legs.find((leg) => movesAtAnchor(segment, leg, maxKnots))?.end,
  detect({ vessel, segment, legs, places }, { maxKnots, minMinutes }) {
    if (!mayBeShip(vessel)) return [];
    const isAnchored = ({ to }: Leg): boolean => segment.nav_status[to] === STATUS.anchored;
    return runsOf(legs, (leg) => movesAtAnchor(segment, leg, maxKnots), minMinutes * MINUTE).flatMap((run) => {
      const first = run[0];
      const last = run[run.length - 1];
      const before = legs.filter(({ end }) => end <= first.start && end > first.start - 30 * MINUTE);
      if (!first.follows || minutesOf(before) < 20) return [];
      const wasHolding = before.every(isAnchored) && median(before.map(({ knots }) => knots)) <= MIN_KNOTS;
      if (!wasHolding) return [];
      const swung = Math.abs(wrapDegrees(segment.heading[last.to] - segment.heading[first.from]));
      const limit = swung < 45 ? MIN_ASTERN_METRES : 2 * (hullMetres(vessel) + SCOPE_METRES);
      const metres = netMetres(segment, run);
      const fromLand = places.metresFromLand(last);
      const sailsOff =
        Number.isNaN(swung) &&
        legs.some(({ start, knots }) => start >= last.end && start < last.end + 10 * MINUTE && knots >= maxKnots);
      if (metres < limit || sailsOff || (Number.isNaN(swung) && minutesOf(run) < 2 * minMinutes)) return [];
      const seen = observedOver(
        run,
        Math.sqrt(metres / limit),
        `Moved ${describeMetres(metres)} at ${typicalKnots(run)} while reporting "At anchor"`,
      );
      const isSettingAshore = fromLand < 1500 && fromLand < places.metresFromLand(first);
      return [isSettingAshore ? { ...seen, baseScore: 5 } : seen];
    });
  },
  explains: [...ODD_MOVEMENT, 'adrift', 'slow_passage', 'moving_while_moored'],
});
