/** Look-ups of one vessel in the lake. */
import { dayOf, type Period } from '../ais/calendar.js';
import { NotFoundError } from '../ais/errors.js';
import { spellingsOf } from '../ais/readings.js';
import type { Track } from '../ais/track.js';
import type { Duck } from './lake/duck.js';
import { literal } from './lake/sql.js';
import { during, selectTracks } from './lake/tracks.js';
import { tablePaths, viewRelation } from './query.js';
import type { Store } from './store.js';

export interface Vessel {
  mmsi: string;
  name: string | null;
  imo: string | null;
  callSign: string | null;
  vesselType: number | null;
  vesselTypeName: string | null;
  vesselClass: string;
  lengthM: number | null;
  widthM: number | null;
  reports: number;
  firstTime: string;
  lastTime: string;
}

export const isVessel = (mmsi: string): string => `mmsi IN (${spellingsOf(mmsi).map(literal)})`;

export async function requireVessel(duck: Duck, store: Store, mmsi: string): Promise<Vessel> {
  const vessel = await duck.row<Vessel | undefined>(`
    SELECT mmsi, vessel_name AS name, imo, call_sign AS callSign, vessel_type AS vesselType, vessel_type_name AS vesselTypeName,
           vessel_class AS vesselClass, length_m AS lengthM, width_m AS widthM, reports, first_time AS firstTime, last_time AS lastTime
    FROM ${await viewRelation(store, 'vessels')} WHERE ${isVessel(mmsi)}`);
  if (!vessel) throw new NotFoundError(`The lake has no reports of a vessel ${mmsi}.`);
  return vessel;
}

export async function readTrack(duck: Duck, store: Store, mmsi: string, period: Period): Promise<Track | undefined> {
  const paths = await tablePaths(store, 'curated', { first: dayOf(period.start), last: dayOf(period.end) });
  for await (const { track } of selectTracks(duck, paths, `${isVessel(mmsi)} AND ${during(period)}`)) return track;
  return undefined;
}
