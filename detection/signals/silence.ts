import { describeDuration, HOUR, type Period } from '../../ais/calendar.js';
import { CELL_DEGREES, describeMetres, distanceMetres, type Position } from '../../ais/geodesy.js';
import { seaOf } from '../../ais/seas.js';
import { setting } from '../../ais/setting.js';
import { defineKind } from '../kind.js';

/** Reception is poor where this share of the other vessels' visits to a cell end in a silence too, as at the edge of coverage. */
export const POOR_RECEPTION_SHARE = 0.1;
/**
 * A ship crosses dozens of cells, so even rare losses of signal add up. Within so many `cells`, at most `share` of the visits
 * may end in one. The prior is `seaVisits` more visits, at the rate of the whole sea.
 */
const NEARBY = { cells: 3, share: 0.01, seaVisits: 100 };
/** If more vessels than this vanish for good where reception is good, the data must have been cut off, and none is reported. */
const VANISHING = { vessels: 5, share: 0.02 };
/** With fewer visits by others, nothing is known of the reception there, and the vessel is compared with itself. */
const MIN_OTHER_VISITS = 3;
/** Vessels within about this many cells are heard by the same receivers. */
const AREA_CELLS = 5;
/** An area's receivers work in an hour in which they hear this share of the vessels that they heard before. */
const AREA_HEARD_SHARE = 0.4;
/** A vessel with no neighbours must have been heard this often, and be silent for this many of its usual intervals. */
const ALONE = { minReports: 20, minIntervals: 10 };
/** With fewer vessels in a sea, a silent feed cannot be told from silent vessels. */
const MIN_FEED_VESSELS = 5;

type Thresholds = Record<'minKnots' | 'minHours' | 'maxHours', number>;

interface Silence extends Period, Position {
  /** By whose traffic it was judged. */
  sea: string;
  mmsi: string;
  hasNeighbours: boolean;
  /** Where it was next heard; null if it was not. */
  nextLat: number | null;
  nextLon: number;
  knots: number;
  /** The hours of the silence in which the feed was up. */
  heardHours: number;
  usualSeconds: number;
}

/** The long silences of vessels under way. A vessel has all of hers in each sea in which she was heard. */
const createGaps = ({ minKnots, minHours, maxHours }: Thresholds): string => `
  CREATE TABLE gaps AS
  WITH ordered AS (
    SELECT mmsi, epoch(end_time) AS start, end_lat AS lat, end_lon AS lon, end_knots AS knots, may_switch_off,
           epoch(lead(start_time) OVER later) AS heard_again, lead(start_lat) OVER later AS nextLat, lead(start_lon) OVER later AS nextLon,
           end_time < max(end_time) OVER later AS is_outlasted,
           sum(reports) OVER own AS own_reports, sum(epoch(end_time - start_time)) OVER own / sum(reports) OVER own AS usualSeconds,
           floor(end_lat / ${CELL_DEGREES}) AS cell_row, floor(end_lon / ${CELL_DEGREES}) AS cell_column,
           floor(ahead_lat / ${CELL_DEGREES}) AS ahead_row, floor(ahead_lon / ${CELL_DEGREES}) AS ahead_column,
           floor(cell_row / ${AREA_CELLS}) AS area_row, floor(cell_column / ${AREA_CELLS}) AS area_column
    FROM sightings WINDOW own AS (PARTITION BY mmsi), later AS (PARTITION BY mmsi ORDER BY start_time)),
  feeds AS (SELECT sea, epoch(max(hour)) AS last_hour FROM feed_hours GROUP BY ALL),
  long AS (
    SELECT *, coalesce(heard_again, least(start + ${maxHours * HOUR}, last_hour)) AS "end"
    FROM ordered JOIN (SELECT DISTINCT sea, mmsi FROM activity) USING (mmsi) LEFT JOIN feeds USING (sea)
    WHERE knots >= ${minKnots} AND NOT is_outlasted AND "end" - start >= ${minHours * HOUR})
  SELECT *, (SELECT count(*) FROM feed_hours f
             WHERE f.sea = long.sea AND epoch(hour) > start AND epoch(hour) + ${HOUR} <= coalesce(heard_again, 1e12)) AS feed_hours
  FROM long`;

/** How often a visit to a cell ends in a silence: by cell and vessel, by vessel, and by sea. `closed` counts those after which she was heard again. */
const CREATE_LOSSES = `
  CREATE TABLE cell_losses AS
  WITH visits AS (SELECT sea, cell_row, cell_column, mmsi, count(DISTINCT hour::DATE) AS days FROM activity GROUP BY ALL),
  lost AS (SELECT sea, cell_row, cell_column, mmsi, count(*) AS times, count(heard_again) AS closed FROM gaps WHERE feed_hours >= 1 GROUP BY ALL)
  FROM visits LEFT JOIN lost USING (sea, cell_row, cell_column, mmsi);
  CREATE TABLE vessel_losses AS
  SELECT sea, mmsi, sum(days) AS visits, coalesce(sum(times), 0) AS times, coalesce(sum(closed), 0) AS closed FROM cell_losses GROUP BY ALL;
  CREATE TABLE sea_losses AS
  SELECT sea, sum(visits) AS visits, sum(times) AS times, sum(closed) AS closed, count(*) AS vessels FROM vessel_losses GROUP BY ALL`;

/** A vessel that was heard again is compared with others that were, and not with those that left for good. */
const lossesLike = (table: string): string => `if(g.heard_again IS NULL, ${table}.times, ${table}.closed)`;

const othersInCell = (row: string, column: string): string => `
  LATERAL (SELECT coalesce(sum(days), 0) AS visits, coalesce(sum(times), 0) AS losses FROM cell_losses r
           WHERE r.sea = g.sea AND r.cell_row = ${row} AND r.cell_column = ${column} AND r.mmsi <> g.mmsi)`;

/** The silences in places where others are heard well. */
const createCandidates = ({ maxHours }: Thresholds): string => `
  CREATE TABLE candidates AS
  SELECT g.*, here.visits >= ${MIN_OTHER_VISITS} AS hasNeighbours, ahead.visits AS visits_ahead, total.vessels AS sea_vessels
  FROM gaps g JOIN vessel_losses own USING (sea, mmsi) JOIN sea_losses total USING (sea),
    ${othersInCell('g.cell_row', 'g.cell_column')} here,
    ${othersInCell('g.ahead_row', 'g.ahead_column')} ahead,
    LATERAL (SELECT coalesce(sum(days), 0) AS visits, coalesce(sum(${lossesLike('r')}), 0) AS losses
             FROM range(-${NEARBY.cells}, ${NEARBY.cells + 1}) north(y), range(-${NEARBY.cells}, ${NEARBY.cells + 1}) east(x), cell_losses r
             WHERE r.sea = g.sea AND r.cell_row = g.cell_row + y AND r.cell_column = g.cell_column + x AND r.mmsi <> g.mmsi) nearby
  WHERE NOT may_switch_off AND "end" - start <= ${maxHours * HOUR}
    AND nearby.losses + ${NEARBY.seaVisits} * ((${lossesLike('total')} - ${lossesLike('own')}) / (total.visits - own.visits + 1))
        <= ${NEARBY.share} * (nearby.visits + ${NEARBY.seaVisits})
    AND here.losses <= ${POOR_RECEPTION_SHARE} * here.visits AND ahead.losses <= ${POOR_RECEPTION_SHARE} * ahead.visits
    -- A vessel that is often silent for as long is only poorly heard.
    AND (SELECT count(*) FROM gaps o WHERE o.sea = g.sea AND o.mmsi = g.mmsi AND 2 * (o."end" - o.start) >= g."end" - g.start) <= 2`;

/** Those candidates during which the receivers there were working. */
const selectSilences = ({ minHours }: Thresholds): string => `
  WITH area_hours AS (
    SELECT sea, area_row, area_column, epoch(hour) AS hour, count(DISTINCT mmsi) AS vessels
    FROM (SELECT DISTINCT sea, area_row, area_column, y, x FROM candidates, range(-1, 2) north(y), range(-1, 2) east(x)) areas
    JOIN activity USING (sea)
    WHERE floor(cell_row / ${AREA_CELLS}) = area_row + y AND floor(cell_column / ${AREA_CELLS}) = area_column + x GROUP BY ALL),
  extents AS (
    SELECT sea, min(cell_row) AS south, max(cell_row) AS north, min(cell_column) AS west, max(cell_column) AS east FROM cell_losses GROUP BY ALL),
  checked AS (
    -- In an outage of one receiver, most of the vessels around go quiet together.
    SELECT *, (SELECT count(*) FROM area_hours a JOIN area_hours before USING (sea, area_row, area_column)
               WHERE a.sea = c.sea AND a.area_row = c.area_row AND a.area_column = c.area_column AND before.hour = floor(c.start / ${HOUR}) * ${HOUR}
                 AND a.hour > c.start AND a.hour + ${HOUR} <= least(c."end", c.start + ${(minHours + 1) * HOUR})
                 AND a.vessels >= ${AREA_HEARD_SHARE} * (before.vessels - 1)) AS area_heard
    FROM candidates c)
  SELECT sea, mmsi, start, "end", lat, lon, nextLat, nextLon, knots, hasNeighbours, usualSeconds,
         CASE WHEN hasNeighbours THEN least(feed_hours, ("end" - start) / ${HOUR}) ELSE ("end" - start) / ${HOUR} END AS heardHours
  FROM checked c JOIN extents USING (sea)
  WHERE CASE WHEN hasNeighbours THEN area_heard >= greatest(1, floor(${minHours}) - 1) AND visits_ahead >= ${MIN_OTHER_VISITS}
        -- Alone, it must turn up again further on: one that comes back where it left has been outside the data.
        ELSE own_reports >= ${ALONE.minReports} AND heard_again - start >= ${ALONE.minIntervals} * usualSeconds
         AND ahead_row BETWEEN south AND north AND ahead_column BETWEEN west AND east
         AND NOT EXISTS (FROM gaps o WHERE o.sea = c.sea AND o.mmsi <> c.mmsi AND abs(o.start - c.start) < ${HOUR} AND abs(o."end" - c."end") < ${HOUR})
         AND (feed_hours >= ("end" - start) / ${2 * HOUR} OR sea_vessels < ${MIN_FEED_VESSELS}) END
  QUALIFY heard_again IS NOT NULL
       OR count(*) FILTER (heard_again IS NULL) OVER (PARTITION BY sea) <= greatest(${VANISHING.vessels}, ${VANISHING.share} * sea_vessels)`;

/** A vessel under way that falls silent, where others are heard well, may have switched its transponder off. */
export const silence = defineKind({
  kind: 'silence',
  title: 'Gone dark',
  firesWhen: 'A vessel under way is not heard for hours, unlike the others there or, alone, unlike itself.',
  gravity: 3,
  topic: 'silence',
  isUsualForCraft: true,
  group: 'silence',
  thresholds: {
    minHours: setting(3, 0.5, 240, 'A vessel is silent after this long'),
    maxHours: setting(72, 1, 672, 'After longer it has simply been away'),
    minKnots: setting(2, 0, 70, 'It must have been making this speed'),
    inshoreLengthM: setting(100, 0, 450, 'Inshore, where boats switch off at their berth, it must be this long'),
  },
  async *detectInMonth({ run, rows }, thresholds) {
    await run(createGaps(thresholds));
    await run(CREATE_LOSSES);
    await run(createCandidates(thresholds));
    for await (const row of rows<Silence>(selectSilences(thresholds))) {
      const { sea, nextLat, nextLon, knots, heardHours, hasNeighbours, usualSeconds, ...found } = row;
      if (seaOf(found) !== sea) continue;
      const against = hasNeighbours
        ? 'where others are heard well'
        : `though usually heard every ${describeDuration(usualSeconds)}`;
      const sequel =
        nextLat === null
          ? 'not heard since'
          : `next heard ${describeMetres(distanceMetres(found.lat, found.lon, nextLat, nextLon))} away`;
      const reason = `Silent for ${describeDuration(found.end - found.start)} after making ${knots.toFixed(1)} kn ${against}; ${sequel}`;
      yield { ...found, strength: (heardHours / thresholds.minHours) ** 0.25, reason };
    }
  },
});
