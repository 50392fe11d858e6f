/** Events in how one vessel moves. Each rule asks for a run of legs, since a single leg may be a bad fix. */
import type { Area } from '../areas.js';
import { describeDuration, MINUTE } from '../calendar.js';
import { NAV_STATUS_NAMES, type VesselClass } from '../codes.js';
import { describeMetres, interpolate, wrapDegrees } from '../geodesy.js';
import { type Leg, runsOf, UNDER_WAY_KNOTS } from '../legs.js';
import { describeSpeed, type PlaceIndex, speedExcess, type Vessel } from '../place-index.js';
import { median } from '../statistics.js';
import type { Track } from '../track.js';
import { DURATION, type EventKind, type EventSettings, eventScore, type VesselEvent } from './rule.js';

export interface Zone {
  name: string;
  area: Area;
}

export interface Sailing {
  vessel: Vessel;
  segment: Track;
  legs: Leg[];
  places: PlaceIndex;
  zones: Zone[];
  settings: EventSettings;
}

/** These go where their work or their whim takes them, stop there, and turn on the spot. */
const ROAMING: VesselClass[] = ['fishing', 'leisure', 'service', 'tug/tow', 'wing-in-ground'];
const [AT_ANCHOR, MOORED] = [1, 5];

const middleOf = (run: Leg[]): Leg => run[run.length >> 1];
const minutesOf = (run: Leg[]): number => (run[run.length - 1].end - run[0].start) / MINUTE;
const typicalKnots = (run: Leg[]): string => `${median(run.map(({ knots }) => knots)).toFixed(1)} kn`;

function eventOver(kind: EventKind, run: Leg[], severity: number, reason: string): VesselEvent {
  const { lat, lon } = middleOf(run);
  return {
    kind,
    start: run[0].start,
    end: run[run.length - 1].end,
    lat,
    lon,
    score: eventScore(kind, severity),
    reason,
  };
}

function stopsInLane({ vessel, legs, places, settings: { laneStop } }: Sailing): VesselEvent[] {
  const { usual } = places;
  if (!usual || ROAMING.includes(vessel.vesselClass)) return [];
  return runsOf(legs, ({ knots }) => knots < laneStop.maxKnots, laneStop.minMinutes * MINUTE).flatMap((run) => {
    const { lat, lon, start } = middleOf(run);
    // A quay beside a narrow fairway is in the same cell as the fairway.
    if (places.isNearPort(lat, lon, laneStop.fromPortMetres)) return [];
    const passes = usual.passesWithoutStopping(lat, lon, start);
    const reason = `Stopped for ${DURATION} in a lane, where none of ${passes} others that passed did`;
    return passes >= laneStop.minPasses
      ? [eventOver('stop_in_lane', run, minutesOf(run) / laneStop.minMinutes, reason)]
      : [];
  });
}

function offRoute({ vessel, legs, places: { usual }, settings: { offRoute: rule } }: Sailing): VesselEvent[] {
  if (!usual || ROAMING.includes(vessel.vesselClass)) return [];
  const passes = ({ lat, lon, course, start }: Leg): number => usual.passesElsewhere(lat, lon, course, start);
  return runsOf(
    legs,
    (leg) => leg.knots >= UNDER_WAY_KNOTS && passes(leg) >= rule.minPasses,
    rule.minMinutes * MINUTE,
  ).map((run) => {
    const reason = `Sailed for ${DURATION} at ${typicalKnots(run)} where, or in a direction that, none of ${passes(middleOf(run))} others nearby did`;
    return eventOver('off_route', run, minutesOf(run) / rule.minMinutes, reason);
  });
}

function unusualSpeeds({
  vessel: { vesselClass },
  legs,
  places: { usual },
  settings: { speed },
}: Sailing): VesselEvent[] {
  if (!usual || vesselClass === 'unspecified') return [];
  const rangeAt = ({ lat, lon, course }: Leg) => usual.speeds(lat, lon, course, vesselClass);
  const excess = (leg: Leg): number => {
    const range = leg.knots >= UNDER_WAY_KNOTS && rangeAt(leg);
    return range ? speedExcess(leg.knots, range) / speed.minExcess : 0;
  };
  return runsOf(legs, (leg) => excess(leg) >= 1, speed.minMinutes * MINUTE).flatMap((run) => {
    const leg = middleOf(run);
    const range = rangeAt(leg);
    return range
      ? [
          eventOver(
            'unusual_speed',
            run,
            excess(leg),
            `${describeSpeed(leg.knots, vesselClass, range)}, for ${DURATION}`,
          ),
        ]
      : [];
  });
}

function sharpTurns({ vessel, legs, places, settings: { turn } }: Sailing): VesselEvent[] {
  if (ROAMING.includes(vessel.vesselClass) || vessel.lengthM < turn.minLengthM) return [];
  // Ferries and unnamed boats turn hard all day inshore; a ship that is known to be large should not.
  const isExcused = ({ lat, lon }: Leg): boolean =>
    !(vessel.lengthM >= 2 * turn.minLengthM) && places.isInshore(lat, lon);
  const events: VesselEvent[] = [];
  for (let last = 1; last < legs.length; last++) {
    for (let first = last - 1; first >= 0 && legs[first + 1].follows && legs[last].knots >= turn.minKnots; first--) {
      const [before, after] = [legs[first], legs[last]];
      const seconds = (after.start + after.end - before.start - before.end) / 2;
      if (seconds > turn.maxMinutes * MINUTE) break;
      const degrees = Math.abs(wrapDegrees(after.course - before.course));
      if (degrees < turn.minDegrees || before.knots < turn.minKnots || isExcused(after)) continue;
      const reason = `Turned ${Math.round(degrees)}° in ${describeDuration(seconds)} at ${typicalKnots([before, after])}`;
      events.push(
        eventOver(
          'sharp_turn',
          legs.slice(first, last + 1),
          Math.sqrt((degrees / turn.minDegrees) * ((turn.maxMinutes * MINUTE) / seconds)),
          reason,
        ),
      );
    }
  }
  return events;
}

function movingWhileMoored({ segment: { nav_status: status }, legs, settings: { moored } }: Sailing): VesselEvent[] {
  const claimsRest = (report: number): boolean => status[report] === AT_ANCHOR || status[report] === MOORED;
  const contradicts = ({ from, to, knots }: Leg): boolean =>
    knots >= moored.minKnots && claimsRest(from) && claimsRest(to);
  return runsOf(legs, contradicts, moored.minMinutes * MINUTE).map((run) => {
    const reason = `Made ${typicalKnots(run)} for ${DURATION} while reporting "${NAV_STATUS_NAMES[status[middleOf(run).to]]}"`;
    return eventOver('moving_while_moored', run, Math.sqrt(minutesOf(run) / moored.minMinutes), reason);
  });
}

/** Any length: whether it lasted long enough is known only once the days are joined. */
function loitering({ legs, places, settings: { loitering: rule } }: Sailing): VesselEvent[] {
  const reason = `Under ${rule.maxKnots} kn for ${DURATION}, over ${describeMetres(rule.fromPortMetres)} from any port or anchorage`;
  const lingers = ({ knots, lat, lon }: Leg): boolean =>
    knots < rule.maxKnots && places.isOpenSea(lat, lon, rule.fromPortMetres);
  return runsOf(legs, lingers, 0).map((run) => eventOver('loitering', run, 1, reason));
}

function zoneEntries({ segment: { time, lat, lon }, zones }: Sailing): VesselEvent[] {
  const events: VesselEvent[] = [];
  for (const { name, area } of zones) {
    let open: VesselEvent | undefined;
    for (let from = 0, to = 1; to < time.length; from++, to++) {
      const inside = area.overlap(lat[from], lon[from], lat[to], lon[to]);
      if (!inside) continue;
      const [entry, exit] = inside.map((share) => Math.round(time[from] + share * (time[to] - time[from])));
      if (inside[0] > 0) {
        const where = interpolate(lat[from], lon[from], lat[to], lon[to], inside[0]);
        open = {
          kind: 'zone_entry',
          subject: name,
          start: entry,
          end: exit,
          ...where,
          score: eventScore('zone_entry'),
          reason: `Entered the zone "${name}"`,
        };
        events.push(open);
      }
      if (open) open.end = exit;
    }
  }
  return events;
}

const RULES = [stopsInLane, offRoute, unusualSpeeds, sharpTurns, movingWhileMoored, loitering, zoneEntries];

export const movementEvents = (sailing: Sailing): VesselEvent[] => RULES.flatMap((rule) => rule(sailing));
