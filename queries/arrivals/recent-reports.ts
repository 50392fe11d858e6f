/** A vessel's last days, read quickly enough for a prediction to wait for them. */

import { dayOf } from '../../ais/calendar.js';
import { NotFoundError } from '../../ais/errors.js';
import { spellingsOf } from '../../ais/readings.js';
import type { Track } from '../../ais/track.js';
import { SITUATION_SECONDS } from '../../ais/voyages/situation.js';
import type { Particulars } from '../../models/arrival/predictor.js';
import { scan, seconds, vesselClass } from '../../store/lake/sql.js';
import { during, selectTracks, UNKNOWN_VESSEL } from '../../store/lake/tracks.js';
import { filesOf, WHOLE_LAKE_ONLY } from '../../store/postgres/catalogue.js';
import { type Store, tablePaths } from '../../store/store.js';
import type { LakeQueries } from '../lake-queries.js';

type Known = Particulars & { lastTime: number };

export class RecentReports {
  private vessels?: { file: string; byMmsi: Promise<Map<string, Known>> };

  constructor(
    private readonly store: Store,
    private readonly queries: LakeQueries,
  ) {}

  async particularsOf(mmsi: string): Promise<Particulars> {
    return (await this.find(mmsi)) ?? { vesselKey: Number.NaN, ...UNKNOWN_VESSEL };
  }

  /** Undefined if it was not heard in the days before `at`. */
  async upTo(mmsi: string, at?: number): Promise<{ track: Track; known: Particulars } | undefined> {
    const vessel = await this.find(mmsi);
    if (!vessel) throw new NotFoundError(`The lake has no reports of a vessel ${mmsi}. Give its positions instead.`);
    const end = at ?? vessel.lastTime;
    const period = { start: end - SITUATION_SECONDS, end: end + 1e-3 };
    const paths = await tablePaths(this.store, 'curated', { first: dayOf(period.start), last: dayOf(end) });
    const where = `vessel_key = ${vessel.vesselKey} AND ${during(period)}`;
    return this.queries.use(async (duck) => {
      const declared = duck.row<{ destination: string | null; eta: number | null }>(
        `SELECT arg_max(destination, time) AS destination, ${seconds('arg_max_null(eta, time) FILTER (destination NOTNULL)')} AS eta FROM ${scan('curated', paths)} WHERE ${where}`,
      );
      const [{ value }, { destination, eta }] = await Promise.all([selectTracks(duck, paths, where).next(), declared]);
      return (
        value && {
          track: value.track,
          known: { ...vessel, destination: destination ?? undefined, eta: eta ?? undefined },
        }
      );
    });
  }

  private async find(mmsi: string): Promise<Known | undefined> {
    const [file] = await filesOf(this.store.db, 'vessels', WHOLE_LAKE_ONLY);
    if (!file) return undefined;
    if (this.vessels?.file !== file) {
      this.vessels = { file, byMmsi: this.load(file) };
      this.vessels.byMmsi.catch(() => {
        this.vessels = undefined;
      });
    }
    const byMmsi = await this.vessels.byMmsi;
    return spellingsOf(mmsi)
      .map((spelling) => byMmsi.get(spelling))
      .find(Boolean);
  }

  private async load(file: string): Promise<Map<string, Known>> {
    const vessels = scan('vessels', [await this.store.lake.localPath(file)]);
    const rows = await this.queries.use((duck) =>
      duck.rows<Known & { mmsi: string }>(
        `SELECT mmsi, vessel_key AS vesselKey, ${vesselClass('vessel_type')} AS vesselClass, length_m AS lengthM, ${seconds('last_time')} AS lastTime FROM ${vessels}`,
      ),
    );
    return new Map(rows.map(({ mmsi, ...known }) => [mmsi, { ...known, lengthM: known.lengthM ?? Number.NaN }]));
  }
}
