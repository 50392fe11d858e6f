import { MINUTE } from '../../ais/calendar.js';
import type { CutSettings, FragmentKind } from '../../ais/fragments.js';
import { resample } from '../../ais/resampling.js';
import type { Span } from '../../ais/stops.js';
import type { Track } from '../../ais/track.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { roundAway } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';

const MICROSECONDS = 1e6;

/** Collects resampled vertices. Each is filed under the start of its fragment, which is how a trajectory finds it. */
export class Vertices {
  private readonly file: ColumnFile;

  constructor(
    folder: string,
    private readonly settings: CutSettings,
  ) {
    this.file = new ColumnFile('vertices', outputPath(folder, 'vertices'), ['vessel_key', 'piece_start']);
  }

  add(vesselKey: number, kind: FragmentKind, fragmentStart: number, track: Track, { first, last }: Span): void {
    const { file } = this;
    // These columns hold indexes into a dictionary of their values. A fragment's kind is its profile, short or long.
    const vessel = file.codeOf(vesselKey);
    const profile = file.codeOf(kind);
    const start = file.codeOf(Math.round(fragmentStart * MICROSECONDS));
    resample(track, first, last, this.settings[kind].stepMinutes * MINUTE, (time, lat, lon, sog, cog) => {
      file.add(vessel).add(profile).add(start).add(time).add(roundAway(lat, 1e5)).add(roundAway(lon, 1e5));
      file.add(roundAway(sog, 10)).add((Math.round(cog * 10) % 3600) / 10);
    });
  }

  /** Returns how many there are. */
  close(): number {
    return this.file.close();
  }
}
