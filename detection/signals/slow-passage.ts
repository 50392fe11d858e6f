import { describeDuration, HOUR, MINUTE } from '../../ais/calendar.js';
import { STATUS } from '../../ais/codes.js';
import { describeMetres } from '../../ais/geodesy.js';
import { type Leg, middleOf, minutesOf, runsOf, typicalKnots } from '../../ais/legs.js';
import { MAX_PORT_METRES } from '../../ais/place-index.js';
import { presencesOf } from '../../ais/presence.js';
import { setting } from '../../ais/setting.js';
import { slotLegsOf } from '../../ais/slots.js';
import { isShip, mayBeShip } from '../../ais/vessel.js';
import { quantile, sumOf } from '../../util/statistics.js';
import { defineKind, type Observation, observedOver, type SegmentContext } from '../kind.js';
import { lastOf, legsBefore, type SailedLeg } from '../legs.js';

/** A slower vessel is not on passage. */
const MIN_USUAL_KNOTS = 7;
/** Her usual speed is this quantile of her legs, or that of her past days. */
const USUAL_QUANTILE = 0.9;
/** A current carries a stopped ship at up to `STOPPED_KNOTS` for hours, and at up to `DRIFTING_KNOTS` for a while. */
const STOPPED_KNOTS = 2.2;
const DRIFTING_KNOTS = 3.5;
/** She was on passage if she made this share of her usual speed within this time before. */
const ON_PASSAGE = { share: 0.6, seconds: 2 * HOUR };
const STOPPED_ON_PURPOSE = [STATUS.anchored, STATUS.moored, STATUS.restricted];
/** The further from help she stops, beyond `metres`, the less likely she is to be waiting. */
const STOP = { gravity: 3.75, metres: 50_000 };
/** A ship whose engine fails has stopped within `seconds`. A slower stop is this many times weaker. */
const EASING = { seconds: 45 * MINUTE, weakens: 2 };
/** An anchor on the seabed holds a ship steadily below `share` of her usual speed, until she stops to raise it. */
const DRAG = { share: 0.8, minKnots: 1, minutes: 45, steadyKnots: 1, stoppingSeconds: 20 * MINUTE, gravity: 4.2 };
const USUAL_NEAR_PORT = { berth: 0.85, channel: 0.85, anchorage: 0.7, approach: 0.5 };
const CABLE = { minutes: 20, gravity: 5.2 };
/** How ordinary a speed is if others of her class are that slow there, give or take `knots`. */
const SLOW_HERE = { knots: 1, usual: 0.7 };

type Thresholds = Record<'maxShare' | 'minHours' | 'stopMinutes' | 'fromPortMetres', number>;

/** `slots` are her legs of ten minutes, in which the noise of single reports is gone. */
type Passage = SegmentContext & Thresholds & { slots: Leg[]; usualKnots: number };

const against = (run: Leg[], { usualKnots }: Passage): string =>
  `${typicalKnots(run)} for ${describeDuration(minutesOf(run) * MINUTE)}, where she usually makes ${usualKnots.toFixed(1)} kn`;

const heldBack = ({ slots, usualKnots }: Passage, minKnots: number, minutes: number): Leg[][] =>
  runsOf(slots, ({ knots }) => knots >= minKnots && knots <= DRAG.share * usualKnots, minutes * MINUTE);

function overCables(passage: Passage): Observation[] {
  const { cables, segment, usual, usualKnots } = passage;
  const runs = cables.length > 0 ? heldBack(passage, DRAG.minKnots, CABLE.minutes) : [];
  return (runs.length > 0 ? cables : []).flatMap(({ name, line }) =>
    presencesOf(segment, line).flatMap(({ start: { time, lat, lon } }) => {
      const run = runs.find((each) => each[0].start <= time && time <= lastOf(each).end);
      const over = run?.find(({ end }) => time <= end);
      if (!run || !over) return [];
      const isSlowHere = over.knots >= (usual.speeds(over)?.low ?? usualKnots) - SLOW_HERE.knots;
      return {
        ...observedOver(run, usualKnots / over.knots, `Crossed "${name}" at ${against(run, passage)}`),
        lat,
        lon,
        subject: name,
        title: 'Slow over a cable: possible anchor drag',
        gravity: CABLE.gravity,
        usualIn: USUAL_NEAR_PORT,
        usualHere: isSlowHere ? SLOW_HERE.usual : 0,
      };
    }),
  );
}

/** A ship that is early slows for good. One that was held back takes up her speed again. */
function slowSpells(passage: Passage): Observation[] {
  const { slots, places, usualKnots, maxShare, minHours, fromPortMetres } = passage;
  const isSlowAtSea = (leg: Leg): boolean =>
    leg.knots >= STOPPED_KNOTS && leg.knots <= maxShare * usualKnots && places.isOpenSea(leg, fromPortMetres);
  const speedsUpAfter = (run: Leg[]): boolean => {
    const { end } = lastOf(run);
    return slots.some(({ start, knots }) => start >= end && start < end + HOUR && knots > DRAG.share * usualKnots);
  };
  return runsOf(slots, isSlowAtSea, minHours * HOUR)
    .filter(speedsUpAfter)
    .map((run) => observedOver(run, Math.sqrt(minutesOf(run) / 60 / minHours), `Made ${against(run, passage)}`));
}

/** The steady slow run that ended in this stop, if there was one. */
function dragBefore(stop: Leg[], passage: Passage): Leg[] | undefined {
  return heldBack(passage, STOPPED_KNOTS, DRAG.minutes).find((run) => {
    const isSteady = Math.abs(run[0].knots - middleOf(run).knots) <= DRAG.steadyKnots;
    return isSteady && Math.abs(lastOf(run).end - stop[0].start) <= DRAG.stoppingSeconds;
  });
}

/** Whether she was heard to slow in stages, as a crew does that has planned the stop. */
function easedDown({ legs, usualKnots }: Passage, first: SailedLeg): boolean {
  const before = legsBefore(legs, first, EASING.seconds);
  return before.length > 0 && before.every(({ isDense, knots }) => isDense && knots < DRAG.share * usualKnots);
}

function stops(passage: Passage): Observation[] {
  const { vessel, legs, places, usualKnots, stopMinutes, fromPortMetres } = passage;

  const mayBeStopped = (leg: SailedLeg): boolean =>
    leg.knots < DRIFTING_KNOTS &&
    !leg.isStale &&
    !STOPPED_ON_PURPOSE.includes(leg.status) &&
    places.isOpenSea(leg, fromPortMetres);
  return runsOf(legs, mayBeStopped, stopMinutes * MINUTE).flatMap((slow) => {
    const run = slow.filter(({ knots }) => knots < STOPPED_KNOTS);
    // One leg may be a report that was sent twice.
    if (run.length < 2 || sumOf(run.map(({ start, end }) => end - start)) < stopMinutes * MINUTE) return [];
    const [first] = run;
    const fastest = Math.max(0, ...legsBefore(legs, first, ON_PASSAGE.seconds).map((leg) => leg.knots));
    const knots = Math.min(fastest, usualKnots);
    if (knots < ON_PASSAGE.share * usualKnots) return [];
    const fromPort = places.metresFromPort(first);
    const where = `${describeMetres(fromPort)} from the nearest port`;
    const stop = { start: first.start, end: lastOf(run).end, lat: first.lat, lon: first.lon };
    const drag = isShip(vessel) ? dragBefore(run, passage) : undefined;
    if (drag) {
      const reason = `Stopped ${where}, after making ${against(drag, passage)}`;
      const title = 'Slow, then stopped in open sea: possible anchor drag';
      return { ...stop, start: drag[0].start, title, gravity: DRAG.gravity, reason };
    }
    const strength = Math.sqrt(fromPort / STOP.metres) / (easedDown(passage, first) ? EASING.weakens : 1);
    const reason = `Fell from ${knots.toFixed(1)} to ${typicalKnots(run)}, ${where}`;
    return {
      ...stop,
      title: 'Stopped in open sea',
      gravity: STOP.gravity,
      strength,
      reason,
    };
  });
}

/** A merchant ship on passage keeps her speed. She slows or stops in open sea for a breakdown, a boarding, or with an anchor out. */
export const slowPassage = defineKind({
  kind: 'slow_passage',
  title: 'Slow passage',
  firesWhen:
    'A ship in open sea stops, or sails far below her own usual speed. Over one of your cables, less is enough.',
  gravity: 2.8,
  topic: 'movement',
  nature: 'delay',
  usualIn: { ...USUAL_NEAR_PORT, offing: 0.2 },
  isUsualForCraft: true,
  group: 'slowPassage',
  thresholds: {
    maxShare: setting(0.55, 0.1, DRAG.share, 'A slow passage is below this share of her usual speed'),
    minHours: setting(2, 0.5, 24, 'It must last this long'),
    stopMinutes: setting(40, 10, 120, 'A stop must last this long'),
    fromPortMetres: setting(15_000, 0, MAX_PORT_METRES, 'Both must be this far from ports and anchorages'),
  },
  detect(context, thresholds) {
    const { vessel, segment, legs, usual } = context;
    if (!mayBeShip(vessel) || legs.length === 0) return [];
    const slots = slotLegsOf(segment);
    const speeds = (slots.length > 0 ? slots : legs).map(({ knots }) => knots);
    const usualKnots = Math.max(usual.ownKnots || 0, quantile(speeds, USUAL_QUANTILE));
    if (usualKnots < MIN_USUAL_KNOTS) return [];
    const passage = { ...context, ...thresholds, slots, usualKnots };
    return [...overCables(passage), ...slowSpells(passage), ...stops(passage)];
  },
  hindsightSeconds: HOUR,
});
