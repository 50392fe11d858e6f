/**
 * A month joins its days' fragments, and sets aside those that might run on into another month. One small step for the
 * whole lake then joins these, so adding a month never rewrites another's trajectories. A chain is a series of joined fragments.
 */

import { MINUTE, type Period } from '../../ais/calendar.js';
import { type CutSettings, FRAGMENT_KINDS, type FragmentKind, maxSilence } from '../../ais/fragments.js';
import { METRES_PER_NM, metresBetween } from '../../ais/geodesy.js';
import { findPredecessors, type LooseEnds } from '../../ais/stitching.js';
import { buildTrack } from '../../ais/track.js';
import { NumberTable, readColumns } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { seconds, timestamp } from '../../store/lake/sql.js';
import { literal } from '../../util/sql-text.js';
import { type JobContext, outputPath } from '../engine/job.js';
import type { BuildResult } from '../engine/stage.js';
import { Vertices } from '../pieces/vertices.js';

/** The table `links` has a fragment's kind as its index. */
const KIND_NAME = `[${FRAGMENT_KINDS.map(literal)}][kind::INTEGER + 1]`;

/** DuckDB cannot spill lists to disk, so fragments are joined for some vessels at a time. */
const FRAGMENTS_AT_ONCE = 400_000;

const byKind = (value: (kind: FragmentKind) => number): string =>
  `CASE kind ${FRAGMENT_KINDS.map((kind) => `WHEN '${kind}' THEN ${value(kind)}`).join(' ')} END`;

/** `fragments` is SQL for a table. Without a `month`, it is the step for the whole lake, and leaves nothing open. */
export async function stitch(
  fragments: string,
  settings: CutSettings,
  job: JobContext,
  month?: Period,
): Promise<BuildResult> {
  const { duck, folder } = job;
  const vertices = new Vertices(folder, settings);
  await linkFragments(duck, fragments, settings, vertices);
  vertices.close();

  const silence = byKind((kind) => maxSilence(kind, settings));
  // An end stays open only if the next fragment could lie in another month.
  const staysOpenAtStart = month ? `open_start AND ${seconds('start_time')} - ${silence} < ${month.start}` : 'false';
  const staysOpenAtEnd = month ? `open_end AND ${seconds('end_time')} + ${silence} >= ${month.end}` : 'false';
  // Most fragments are whole as they are.
  await duck.run(`
    CREATE TABLE chains AS
    SELECT vessel_key, mmsi, kind, start_time, end_time, start_lat, start_lon, end_lat, end_lon, open_start, open_end,
           reports, round(1000 * metres)::BIGINT / 1000 AS metres, piece_starts
    FROM ${fragments} WHERE NOT (open_start OR open_end)`);
  const open = `(FROM ${fragments} WHERE open_start OR open_end)`;
  const { count } = await duck.row<{ count: number }>(`SELECT count(*) AS count FROM ${open}`);
  const parts = Math.ceil(count / FRAGMENTS_AT_ONCE);
  // Distances are summed as whole millimetres, since a sum of doubles depends on the order of its terms.
  for (let part = 0; part < parts; part++) {
    await duck.run(`
      INSERT INTO chains BY NAME
      SELECT * REPLACE (${staysOpenAtStart} AS open_start, ${staysOpenAtEnd} AS open_end) FROM (
        SELECT vessel_key, mmsi, kind, min(start_time) AS start_time, max(end_time) AS end_time,
               arg_min(start_lat, start_time) AS start_lat, arg_min(start_lon, start_time) AS start_lon,
               arg_max(end_lat, start_time) AS end_lat, arg_max(end_lon, start_time) AS end_lon,
               arg_min(open_start, start_time) AS open_start, arg_max(open_end, start_time) AS open_end, sum(reports) AS reports,
               sum(round(1000 * (metres + coalesce(bridge_metres, 0)))::BIGINT) / 1000 AS metres,
               list_sort(flatten(list(piece_starts))) AS piece_starts
        FROM (FROM ${open} WHERE hash(vessel_key) % ${parts} = ${part}) LEFT JOIN (
          SELECT vessel_key::BIGINT AS vessel_key, ${KIND_NAME} AS kind, ${timestamp('start_time')} AS start_time,
                 ${timestamp('chain_start')} AS chain_start, bridge_metres
          FROM links
        ) USING (vessel_key, kind, start_time)
        GROUP BY vessel_key, mmsi, kind, coalesce(chain_start, start_time))`);
  }

  if (month) {
    await duck.write(
      'open_pieces',
      'FROM chains WHERE open_start OR open_end',
      outputPath(folder, 'open_pieces'),
      'ALL',
    );
  }
  return { counts: await writeClosedChains(settings, job) };
}

async function writeClosedChains(settings: CutSettings, { duck, folder }: JobContext): Promise<BuildResult['counts']> {
  const closed = `(
    SELECT *, left(md5(concat_ws('/', kind, mmsi, epoch_us(start_time))), 20) AS id,
           ${seconds('start_time')} AS first, ${seconds('end_time')} AS last
    FROM chains WHERE NOT (open_start OR open_end) AND end_time > start_time)`;
  const ofProfile = (name: keyof CutSettings['short']): string => byKind((kind) => settings[kind][name]);
  const step = `(${ofProfile('stepMinutes')} * ${MINUTE})`;
  const rows = await duck.write(
    'trajectories',
    `SELECT *, kind AS profile, round(metres / ${METRES_PER_NM}, 4) AS distance_nm,
            ceil(last / ${step}) - floor(first / ${step}) + 1 AS points
     FROM ${closed}
     WHERE last - first >= ${ofProfile('minMinutes')} * ${MINUTE} AND metres >= ${ofProfile('minMetres')}`,
    outputPath(folder, 'trajectories'),
    'vessel_key, profile, start_time',
  );
  return { rows };
}

/** Fills the table `links` with a row for each fragment that continues another, and resamples the leg between them. */
async function linkFragments(duck: Duck, fragments: string, settings: CutSettings, vertices: Vertices): Promise<void> {
  const links = await NumberTable.create(duck, 'links', [
    'vessel_key',
    'kind',
    'start_time',
    'chain_start',
    'bridge_metres',
  ]);
  for await (const { vesselKey, kindIndex, ends } of readLooseEnds(duck, fragments)) {
    const kind = FRAGMENT_KINDS[kindIndex];
    const chainStarts = ends.map(({ start }) => start.time);
    for (const [index, predecessor] of findPredecessors(kind, ends, settings).entries()) {
      if (predecessor < 0) continue;
      const from = ends[predecessor].end;
      const to = ends[index].start;
      chainStarts[index] = chainStarts[predecessor];
      links.addAll([vesselKey, kindIndex, to.time, chainStarts[index], metresBetween(from, to)]);
      const bridge = buildTrack((name) =>
        Float64Array.from([from, to], (end) =>
          name === 'time' || name === 'lat' || name === 'lon' ? end[name] : Number.NaN,
        ),
      );
      vertices.add(vesselKey, kind, to.time, bridge, { first: 0, last: 1 });
    }
  }
  links.close();
}

interface VesselEnds {
  vesselKey: number;
  kindIndex: number;
  ends: LooseEnds[];
}

async function* readLooseEnds(duck: Duck, fragments: string): AsyncGenerator<VesselEnds> {
  const query = `
    SELECT vessel_key, list_position([${FRAGMENT_KINDS.map(literal)}], kind) - 1 AS kind_index, open_start, open_end,
           ${seconds('start_time')} AS start_seconds, start_lat, start_lon, ${seconds('end_time')} AS end_seconds, end_lat, end_lon
    FROM ${fragments} WHERE open_start OR open_end ORDER BY vessel_key, kind_index, start_time`;
  let group: VesselEnds | undefined;
  for await (const columns of readColumns(duck, query)) {
    for (let row = 0; row < columns[0].length; row++) {
      const [vesselKey, kindIndex, openStart, openEnd, startTime, startLat, startLon, endTime, endLat, endLon] =
        columns.map((column) => column[row]);
      if (group?.vesselKey !== vesselKey || group.kindIndex !== kindIndex) {
        if (group) yield group;
        group = { vesselKey, kindIndex, ends: [] };
      }
      const start = { time: startTime, lat: startLat, lon: startLon };
      const end = { time: endTime, lat: endLat, lon: endLon };
      group.ends.push({ start, end, openStart: openStart === 1, openEnd: openEnd === 1 });
    }
  }
  if (group) yield group;
}
