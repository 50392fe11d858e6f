import { MINUTE } from '../../ais/calendar.js';
import { type CutSettings, FRAGMENT_KINDS, type FragmentKind } from '../../ais/fragments.js';
import { resample } from '../../ais/resampling.js';
import { literal } from '../../ais/sql-text.js';
import type { Span } from '../../ais/stops.js';
import type { Track } from '../../ais/track.js';
import { NumberTable } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { timestamp } from '../../store/lake/sql.js';

/** Kernels write a fragment's kind as its index. */
export const KIND_NAME = `[${FRAGMENT_KINDS.map(literal)}][kind::INTEGER + 1]`;

/** Collects resampled vertices. Each is filed under the start of its fragment, which is how a trajectory finds it. */
export class Vertices {
  private constructor(
    private readonly duck: Duck,
    private readonly table: NumberTable,
    private readonly settings: CutSettings,
  ) {}

  static async create(duck: Duck, settings: CutSettings): Promise<Vertices> {
    const columns = ['vessel_key', 'kind', 'piece_start', 'time', 'lat', 'lon', 'sog', 'cog'];
    return new Vertices(duck, await NumberTable.create(duck, 'new_vertices', columns), settings);
  }

  add(vesselKey: number, kind: FragmentKind, fragmentStart: number, track: Track, { first, last }: Span): void {
    if (kind === 'stop') return;
    const kindIndex = FRAGMENT_KINDS.indexOf(kind);
    resample(track, first, last, this.settings[kind].stepMinutes * MINUTE, (time, lat, lon, sog, cog) => {
      this.table.add(vesselKey).add(kindIndex).add(fragmentStart).add(time).add(lat).add(lon).add(sog).add(cog);
    });
  }

  write(path: string): Promise<number> {
    this.table.close();
    return this.duck.write(
      'vertices',
      `SELECT vessel_key, ${KIND_NAME} AS profile, ${timestamp('piece_start')} AS piece_start, ${timestamp('time')} AS time,
              round(lat, 5) AS lat, round(lon, 5) AS lon, round(sog, 1) AS sog, round(cog * 10) % 3600 / 10 AS cog
       FROM new_vertices`,
      path,
    );
  }
}
