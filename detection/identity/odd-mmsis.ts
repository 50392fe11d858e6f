/** Finds vessels whose MMSI no authority can have given them. */

import { describeDuration, type Period } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import { FLAG_BY_MID, flagOf } from '../../ais/flags.js';
import type { Position } from '../../ais/geodesy.js';
import { seaOf } from '../../ais/seas.js';
import { isGear } from '../../ais/vessel.js';
import { groupBy } from '../../util/collections.js';
import { countOf } from '../../util/counting.js';
import type { MonthContext, VesselObservation } from '../kind.js';
import { isShipsBoat } from './claims.js';

/** Just medium for a vessel that is known to be a ship, and low for any other. */
const GRAVITY = 3.6;
/** One digit nine times, the digits in order, and what Nauticast's transponders fall back to. */
const DEFAULT_MMSI = /^((\d)\2{8}|123456789|012345678|987654321|001193046)$/;
/** Beacons and autonomous devices have no country code. */
const DEVICE = /^97[0249]/;
const SHIP_CLASSES: VesselClass[] = ['cargo', 'tanker', 'passenger'];
/** Where more of a sea's vessels than this have odd numbers, their share says how ordinary that is: the ids may have been made up. */
const FEW_VESSELS = 20;

interface Heard extends Period, Position {
  mmsi: string;
  name: string | null;
  vesselClass: VesselClass;
  reports: number;
  /** Whether it was followed as a vessel, which a station is not. */
  hasTrack: boolean;
  /** Whether its MMSI starts with a country's code, and is no default. */
  isOrdinary: boolean;
}

const SHIPS_MMSI = `^(${[...FLAG_BY_MID.keys()].join('|')})`;

const heardIn = ({ start, end }: Period): string => `
  WITH heard AS (
    SELECT mmsi, max((reports, vessel_name)) FILTER (vessel_name NOTNULL)[2] AS name,
           coalesce(max((reports, vessel_class)) FILTER (vessel_class <> 'unspecified')[2], 'unspecified') AS vesselClass,
           epoch(min(first_time)) AS start, epoch(max(last_time)) AS "end", sum(reports)::INTEGER AS reports,
           arg_min(first_lat, first_time) AS lat, arg_min(first_lon, first_time) AS lon
    FROM vessel_days WHERE NOT is_opaque AND reports > 0 AND epoch(first_time) >= ${start} AND epoch(first_time) < ${end} GROUP BY mmsi)
  SELECT *, mmsi IN (SELECT mmsi FROM activity) AS hasTrack,
         regexp_matches(mmsi, '${SHIPS_MMSI}') AND replace(mmsi, mmsi[1], '') <> '' AS isOrdinary
  FROM heard ORDER BY mmsi`;

function faultOf({
  mmsi,
  name,
  vesselClass,
  hasTrack,
  isOrdinary,
}: Heard): { title: string; words: string } | undefined {
  const isShip = SHIP_CLASSES.includes(vesselClass);
  if (isOrdinary || isGear(Number(mmsi), name) || !(hasTrack || isShip)) return undefined;
  if (DEFAULT_MMSI.test(mmsi))
    return { title: 'Default MMSI', words: 'a number that is typed in for want of a real one' };
  const title = 'Impossible MMSI';
  if (flagOf(mmsi) === null && !DEVICE.test(mmsi)) return { title, words: "which has no country's code" };
  if (isShip && !isShipsBoat(mmsi)) return { title, words: 'a number of a kind that is not given to ships' };
  return undefined;
}

function* oddMmsisOfSea(vessels: Heard[]): Generator<VesselObservation> {
  const odd = vessels.flatMap((heard) => {
    const fault = faultOf(heard);
    return fault ? { ...heard, ...fault } : [];
  });
  for (const { mmsi, name, start, end, lat, lon, reports, title, words } of odd) {
    const sent = `${countOf(reports, 'report')} in ${describeDuration(end - start)}`;
    const reason = `Sent ${sent}${name ? ` as ${name}` : ''} under ${mmsi}, ${words}`;
    const usualHere = odd.length > FEW_VESSELS ? odd.length / vessels.length : 0;
    yield { mmsi, start, end, lat, lon, title, gravity: GRAVITY, usualHere, reason };
  }
}

export async function* oddMmsis({ rows, month }: MonthContext): AsyncGenerator<VesselObservation> {
  const vessels: Heard[] = [];
  for await (const heard of rows<Heard>(heardIn(month))) vessels.push(heard);
  for (const ofSea of groupBy(vessels, seaOf).values()) yield* oddMmsisOfSea(ofSea);
}
