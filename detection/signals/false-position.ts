import { HOUR, MINUTE } from '../../ais/calendar.js';
import { staysAtOnePlace } from '../../ais/echoes.js';
import { sampleOf } from '../../ais/false-positions.js';
import { describeMetres, metresBetween, type Position, wrapDegrees } from '../../ais/geodesy.js';
import { type Leg, runsOf, typicalKnots } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { fixOf, isLegWithin, pickReports, sliceTrack, type Track } from '../../ais/track.js';
import { mean, median } from '../../util/statistics.js';
import { DURATION, defineKind, type Observation, observedOver, type VesselContext } from '../kind.js';
import { lastOf, type SailedLeg } from '../legs.js';
import { isSecondVessel, offsetOf } from '../offsets.js';

/** A spoofed position stays within this distance, and is heard without a longer gap. */
const STAY = { metres: 5000, gapSeconds: 3 * HOUR, reports: 5 };
const BERTH_METRES = 600;
/** A position that moves less than `knots` has frozen if she reports `sog`. */
const FROZEN = { knots: 0.05, sog: 3, gravity: 3 };
/** No helmsman holds a circle so true, for so many turns: wind and current set a real ship off it. */
const CIRCLING = { turns: 3, knots: 2, radiusError: 0.03 };

/** Cuts reports into the spells in which they stay near one place. */
function staysIn(reports: Track, minSeconds: number): Track[] {
  const { time } = reports;
  const stays: Track[] = [];
  let first = 0;
  for (let end = 1; end <= time.length; end++) {
    const goesOn = time[end] - time[end - 1] <= STAY.gapSeconds && isLegWithin(reports, first, end, STAY.metres);
    if (goesOn) continue;
    if (end - first >= STAY.reports && time[end - 1] - time[first] >= minSeconds)
      stays.push(sliceTrack(reports, first, end));
    first = end;
  }
  return stays;
}

const isConfined = (segment: Track): boolean =>
  sampleOf(segment.time.length).every((report) => isLegWithin(segment, 0, report, STAY.metres));

/** The stays that she cannot have sailed to: those that segmentation set aside, and segments that get nowhere while another does. */
function leaps({ track, segments, strays, places }: VesselContext, minSeconds: number): Observation[] {
  if (segments.length === 1 && strays.length < STAY.reports) return [];
  const moving = segments.find((segment) => !isConfined(segment));
  const voyage = moving ?? segments[0];
  const others = segments.filter((each) => each !== voyage && isConfined(each) && !isSecondVessel(voyage, each));
  const stays = [pickReports(track, strays), ...others].flatMap((reports) => staysIn(reports, minSeconds));
  return stays.flatMap((stay) => {
    const { lat, lon, metres, claimed } = offsetOf(voyage, stay, stay.time.length >> 1);
    const isOnLand = places.groundAt(claimed) === 'land';
    // A still position by a port's shore may well be her true berth, and the track the fault.
    const mayBeBerth =
      places.isNearPort(claimed) && places.metresFromLand(claimed) <= BERTH_METRES && staysAtOnePlace(stay);
    if (mayBeBerth && !isOnLand) return [];
    // Of two places at sea, neither of which she left, there is no telling which is true. That stays a jump.
    if (metres < STAY.metres || !(moving || isOnLand)) return [];
    const atSea = staysAtOnePlace(stay) ? 'standing at one spot' : 'wandering about one spot';
    const reason = `Reported from ${claimed.lat}, ${claimed.lon} for ${DURATION}, ${isOnLand ? 'on land' : atSea} and ${describeMetres(metres)} from her track`;
    const start = stay.time[0];
    const end = stay.time[stay.time.length - 1];
    return { start, end, lat, lon, reason, claimed: { ...claimed, isOnLand } };
  });
}

/** Whether the legs go round one centre at one distance. */
function radiusOfCircle(segment: Track, run: Leg[]): number | undefined {
  const points = run.map(({ to }) => fixOf(segment, to));
  const middle = (values: number[]): number => (Math.min(...values) + Math.max(...values)) / 2;
  const centre: Position = { lat: middle(points.map(({ lat }) => lat)), lon: middle(points.map(({ lon }) => lon)) };
  const radii = points.map((point) => metresBetween(centre, point));
  const radius = mean(radii);
  return median(radii.map((each) => Math.abs(each - radius))) <= CIRCLING.radiusError * radius ? radius : undefined;
}

function circles(segment: Track, legs: SailedLeg[], minSeconds: number): Observation[] {
  const turnOf = (index: number): number => wrapDegrees(legs[index].course - (legs[index - 1] ?? legs[index]).course);
  return [-1, 1].flatMap((side) => {
    const isTurning = (leg: SailedLeg, index: number): boolean =>
      leg.knots >= CIRCLING.knots && side * turnOf(index) > 0;
    return runsOf(legs, isTurning, minSeconds).flatMap((run) => {
      const first = legs.indexOf(run[0]);
      const turns = (side * run.length * mean(run.map((_, at) => turnOf(first + at)))) / 360;
      const radius = turns >= CIRCLING.turns ? radiusOfCircle(segment, run) : undefined;
      if (radius === undefined) return [];
      const reason = `Went round a perfect circle ${describeMetres(2 * radius)} across ${Math.floor(turns)} times in ${DURATION}, at ${typicalKnots(run)}`;
      return observedOver(run, 1, reason);
    });
  });
}

function frozen(legs: SailedLeg[], minSeconds: number): Observation[] {
  return runsOf(legs, ({ knots, sog }) => knots < FROZEN.knots && sog >= FROZEN.sog, minSeconds).map((run) => {
    const reason = `Her position stood at one spot for ${DURATION}, while she reported ${lastOf(run).sog.toFixed(1)} kn`;
    return { ...observedOver(run, 1, reason), gravity: FROZEN.gravity };
  });
}

/** A spoofed or broken receiver gives a position that no ship can have, and keeps giving it. */
export const falsePosition = defineKind({
  kind: 'false_position',
  title: 'False position',
  firesWhen:
    'A vessel leaps onto land or to a spot and keeps reporting from there, goes in perfect circles, or stands still at speed.',
  gravity: 3.9,
  topic: 'reports',
  group: 'falsePosition',
  thresholds: { minMinutes: setting(30, 5, 120, 'The false positions must go on for this long') },
  detect: ({ segment, legs }, { minMinutes }) => [
    ...circles(segment, legs, minMinutes * MINUTE),
    ...frozen(legs, minMinutes * MINUTE),
  ],
  detectInReports: (context, { minMinutes }) => leaps(context, minMinutes * MINUTE),
});
