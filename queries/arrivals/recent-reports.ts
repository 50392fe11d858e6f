/** A vessel's last days, read quickly enough for a prediction to wait for them. */

import { type Day, daysOf } from '../../ais/calendar.js';
import { spellingsOf } from '../../ais/readings.js';
import { buildTrack, type Track } from '../../ais/track.js';
import { SITUATION_SECONDS } from '../../ais/voyages/situation.js';
import type { Particulars } from '../../models/arrival/predictor.js';
import type { Lake } from '../../store/lake/lake.js';
import { during, scan, seconds, vesselClass } from '../../store/lake/sql.js';
import { UNKNOWN_VESSEL } from '../../store/lake/vessels.js';
import { partitionsOfStages } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { NotFoundError } from '../../util/errors.js';
import type { LakeQueries } from '../lake-queries.js';

const COLUMNS: (keyof Track)[] = ['time', 'lat', 'lon', 'sog', 'cog'];

type Known = Particulars & { lastTime: number };

/** The lake's files of vessels, and of each day's reports. */
export interface ReportFiles {
  vessels?: string;
  days: Map<Day, string[]>;
}

export async function reportFiles(db: Database): Promise<ReportFiles> {
  const partitions = await partitionsOfStages(db, ['curated', 'vessels']);
  return {
    vessels: partitions.find(({ files }) => files.vessels)?.files.vessels?.[0],
    days: new Map(partitions.map(({ key, files }) => [key, files.curated ?? []])),
  };
}

export class RecentReports {
  private vessels?: { file: string; byMmsi: Promise<Map<string, Known>> };

  constructor(
    private readonly lake: Lake,
    private readonly queries: LakeQueries,
  ) {}

  async particularsOf(files: ReportFiles, mmsi: string): Promise<Particulars> {
    return (await this.find(files, mmsi)) ?? { vesselKey: Number.NaN, ...UNKNOWN_VESSEL };
  }

  /** Undefined if it was not heard in the days before `at`. */
  async upTo(files: ReportFiles, mmsi: string, at?: number): Promise<{ track: Track; known: Particulars } | undefined> {
    const vessel = await this.find(files, mmsi);
    if (!vessel) throw new NotFoundError(`The lake has no reports of a vessel ${mmsi}. Give its positions instead.`);
    const end = at ?? vessel.lastTime;
    const period = { start: end - SITUATION_SECONDS, end: end + 1e-3 };
    const paths = await this.lake.localPaths(daysOf(period).flatMap((day) => files.days.get(day) ?? []));
    const reports = `FROM ${scan('curated', paths)} WHERE vessel_key = ${vessel.vesselKey} AND ${during(period)}`;
    // One row with the numbers as a text, since turning a thousand rows into values would take longer than the prediction.
    const { numbers, destination, eta } = await this.queries.use((duck) =>
      duck.row<{ numbers: string | null; destination: string | null; eta: number | null }>(`
        SELECT string_agg(concat_ws(',', ${COLUMNS.map((name) => (name === 'time' ? seconds(name) : `coalesce(${name}, 'NaN')`))}), ',' ORDER BY time) AS numbers,
               arg_max(destination, time) AS destination, ${seconds('arg_max_null(eta, time) FILTER (destination NOTNULL)')} AS eta
        ${reports}`),
    );
    if (numbers === null) return undefined;
    const values = numbers.split(',');
    const track = buildTrack((name) => {
      const column = new Float64Array(values.length / COLUMNS.length).fill(Number.NaN);
      const offset = COLUMNS.indexOf(name);
      return offset < 0 ? column : column.map((_, report) => Number(values[report * COLUMNS.length + offset]));
    });
    return { track, known: { ...vessel, destination: destination ?? undefined, eta: eta ?? undefined } };
  }

  private async find({ vessels: file }: ReportFiles, mmsi: string): Promise<Known | undefined> {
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
    const vessels = scan('vessels', [await this.lake.localPath(file)]);
    const rows = await this.queries.use((duck) =>
      duck.rows<Known & { mmsi: string }>(
        `SELECT mmsi, vessel_key AS vesselKey, ${vesselClass('vessel_type')} AS vesselClass, length_m AS lengthM, ${seconds('last_time')} AS lastTime FROM ${vessels}`,
      ),
    );
    return new Map(rows.map(({ mmsi, ...known }) => [mmsi, { ...known, lengthM: known.lengthM ?? Number.NaN }]));
  }
}
