import type { Period } from '../../ais/calendar.js';
import { entriesOf } from '../../ais/logbook/day-log.js';
import { mainSegment } from '../../ais/segments.js';
import type { Track, TrackSettings } from '../../ais/track.js';
import { waypointsOf } from '../../ais/voyages/waypoints.js';
import { addEntries } from '../../queries/logs.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { firstAtLeast, roundAway } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';
import type { StaticData, VesselReports } from '../tracks/pass.js';

type Declaration = StaticData & Period;

/** Writes a day's logbook entries, waypoints, and the destinations that crews declared. Visits and arrival times read these, and never the reports. */
export class Logs {
  private readonly entries: ColumnFile;
  private readonly waypoints: ColumnFile;
  private readonly declarations: ColumnFile;

  constructor(
    folder: string,
    private readonly day: Period,
    private readonly settings: TrackSettings,
  ) {
    this.entries = new ColumnFile('day_log', outputPath(folder, 'day_log'));
    this.waypoints = new ColumnFile('waypoints', outputPath(folder, 'waypoints'));
    this.declarations = new ColumnFile('declarations', outputPath(folder, 'declarations'), ['eta']);
  }

  /** A transmitter that is no vessel has no segments. */
  add(vesselReports: VesselReports, segments: Track[] = []): void {
    const { key } = vesselReports.vessel;
    const day = this.day;
    const declared = declarationsOf(vesselReports, day);
    for (const { start, end, destination, eta, draught_m } of declared)
      this.declarations
        .add(key)
        .add(start)
        .add(end)
        .addValue(destination)
        .addValue(eta)
        .add(draught_m ?? Number.NaN);
    if (segments.length === 0) return;

    const draughtAt = (time: number): number =>
      declared.findLast(({ start, draught_m }) => start <= time && draught_m !== null)?.draught_m ?? Number.NaN;
    const destinationAt = (time: number): string | undefined =>
      declared.findLast(({ start, destination }) => start <= time && destination !== null)?.destination ?? undefined;
    for (const [hull, segment] of segments.entries()) {
      const entries = entriesOf(segment, day, this.settings);
      for (const entry of entries) {
        entry.draughtIn = draughtAt(entry.start);
        entry.draughtOut = draughtAt(entry.wentOut);
        entry.destination = destinationAt(entry.end);
      }
      addEntries(this.entries, { vesselKey: key, mmsi: vesselReports.mmsi, hull }, entries);
    }

    const track = mainSegment(segments);
    const first = firstAtLeast(track.time, day.start);
    const end = firstAtLeast(track.time, day.end);
    for (const { time, lat, lon, knots } of waypointsOf(track, first, end - 1))
      this.waypoints.add(key).add(time).add(lat).add(lon).add(roundAway(knots, 10));
  }

  close(): void {
    for (const file of [this.entries, this.waypoints, this.declarations]) file.close();
  }
}

/** Each distinct combination of destination, ETA and draught, with when it was first and last reported, in order of the first. */
function declarationsOf({ reports: { time }, staticIndex, staticRows }: VesselReports, day: Period): Declaration[] {
  const found = new Map<string, Declaration>();
  let last = 0;
  for (let first = firstAtLeast(time, day.start); time[first] < day.end; first = last + 1) {
    last = first;
    while (staticIndex[last + 1] === staticIndex[first] && time[last + 1] < day.end) last++;
    const staticRow = staticRows[staticIndex[first]];
    if (staticRow.destination === null && staticRow.eta === null && staticRow.draught_m === null) continue;
    const key = `${staticRow.eta}/${staticRow.draught_m}/${staticRow.destination}`;
    found.set(key, { ...staticRow, start: found.get(key)?.start ?? time[first], end: time[last] });
  }
  return [...found.values()];
}
