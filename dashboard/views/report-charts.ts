/** The chart of each analysis. */

import * as Plot from '@observablehq/plot';
import type { ReportRow } from '../../web-api/client.js';
import { bars, COLOURS } from '../parts/chart.js';
import { labelOf, WEEKDAYS } from '../wording.js';

const vesselOf = (row: ReportRow): string => String(row.name ? `${row.mmsi} ${row.name}` : row.mmsi);
const typeOf = (row: ReportRow): string => `${row.vesselType} ${row.typeName}`;
const dateOf =
  (column: string) =>
  (row: ReportRow): Date =>
    new Date(String(row[column]));

function correlations(rows: ReportRow[]): Plot.PlotOptions {
  return {
    ...bars(
      rows,
      (row) => String(row.vesselClass),
      (row) => row.correlation,
      '',
    ),
    x: { label: "Pearson's r", domain: [-1, 1], grid: true },
  };
}

/** A line from what is usual to what was found, for the first rows. */
function departures(rows: ReportRow[], usual: string, found: string, label: string): Plot.PlotOptions {
  const shown = rows.slice(0, 20);
  return {
    ...bars(shown, vesselOf, (row) => row[found], label),
    marks: [
      Plot.link(shown, { y: vesselOf, x1: usual, x2: found, stroke: COLOURS.faint, strokeWidth: 2 }),
      Plot.dot(shown, { y: vesselOf, x: usual, fill: COLOURS.main, r: 4 }),
      Plot.dot(shown, { y: vesselOf, x: found, fill: COLOURS.alarm, r: 4, tip: true }),
    ],
  };
}

/** Counts stacked by a group, over time. */
const stacked = (
  rows: ReportRow[],
  time: string,
  count: string,
  group: (row: ReportRow) => string,
  interval: 'day' | 'monday',
): Plot.PlotOptions => ({
  x: { type: 'utc', label: null },
  y: { label: labelOf(count), grid: true },
  color: { legend: true },
  marks: [
    Plot.rectY(
      rows,
      Plot.binX<Plot.RectYOptions>({ y: 'sum' }, { x: dateOf(time), y: count, fill: group, interval, tip: true }),
    ),
  ],
});

const MAX_PORTS = 8;

export const OVER_TIME = ['port-calls', 'zone-transits', 'sharp-turns', 'status-by-day', 'traffic'];

export const REPORT_CHARTS: Record<string, (rows: ReportRow[]) => Plot.PlotOptions> = {
  'port-calls': (rows) => {
    const busiest = [...new Set(rows.map(({ port }) => port))].slice(0, MAX_PORTS);
    return stacked(rows, 'week', 'calls', ({ port }) => (busiest.includes(port) ? String(port) : 'Others'), 'monday');
  },
  'at-anchor': (rows) =>
    bars(
      rows,
      (row) => `${vesselOf(row)}, ${row.port}`,
      (row) => row.anchorHours,
      'Hours at anchor',
    ),
  'busy-legs': (rows) =>
    bars(
      rows,
      (row) => `${row.fromPort} to ${row.toPort}`,
      (row) => row.voyages,
      'Voyages',
    ),
  'zone-transits': (rows) => stacked(rows, 'day', 'transits', (row) => `${row.zone}, ${row.direction}`, 'day'),
  'draught-outliers': (rows) =>
    departures(rows, 'typeMeanM', 'draughtM', "Draught (m): the type's mean in blue, the vessel's in orange"),
  'sharp-turns': (rows) => ({
    height: 300,
    x: { type: 'utc', label: 'Time (UTC)' },
    y: { label: 'Change of course (°)', grid: true },
    color: { label: 'Speed (kn)', scheme: 'viridis', reverse: true, legend: true },
    marks: [
      Plot.dot(rows, {
        x: dateOf('time'),
        y: 'degrees',
        fill: 'knots',
        r: 2.5,
        channels: { vessel: vesselOf },
        tip: true,
      }),
    ],
  }),
  'speed-draught': correlations,
  'length-width': correlations,
  'status-by-day': (rows) => ({
    height: 300,
    x: { type: 'utc', label: null, ticks: Math.min(8, new Set(rows.map(({ day }) => day)).size) },
    y: { label: 'Reports', grid: true, tickFormat: '~s' },
    color: { legend: true },
    marks: [Plot.rectY(rows, { x: dateOf('day'), y: 'reports', fill: 'status', interval: 'day', tip: true })],
  }),
  'status-contradictions': (rows) => ({
    height: 300,
    x: { label: 'Reports that contradict', type: 'log' },
    y: { label: 'Highest speed (kn)', grid: true },
    color: { legend: true },
    marks: [
      Plot.dot(rows, { x: 'reports', y: 'maxKnots', fill: 'status', r: 4, channels: { vessel: vesselOf }, tip: true }),
    ],
  }),
  variability: (rows) => {
    const spread = { x: 'deviationKnots', y: (row: ReportRow) => row.headingDeviation ?? row.courseDeviation };
    return {
      height: 340,
      inset: 24,
      x: { label: 'Deviation of speed (kn)', grid: true },
      y: { label: 'Circular deviation of heading, or else of course (°)', grid: true },
      marks: [
        Plot.dot(rows, { ...spread, r: 'vessels', fill: COLOURS.main, fillOpacity: 0.5 }),
        Plot.text(rows, { ...spread, text: typeOf, dy: -13 }),
      ],
    };
  },
  'high-speeds': (rows) =>
    departures(
      rows,
      'thresholdKnots',
      'maxKnots',
      "Knots: the type's percentile in blue, the vessel's highest in orange",
    ),
  'speed-by-weekday': (rows) => ({
    height: 70 + 34 * new Set(rows.map(({ week }) => week)).size,
    marginLeft: 70,
    x: { label: null, domain: WEEKDAYS, tickFormat: (day: string) => day.slice(0, 3) },
    y: { label: null, type: 'band' },
    color: { label: 'Mean speed (kn)', type: 'linear', range: ['#e3f1f8', '#5aa9d0'], legend: true },
    marks: [
      Plot.cell(rows, { x: 'weekday', y: 'week', fill: 'meanKnots', inset: 1 }),
      Plot.text(rows, { x: 'weekday', y: 'week', text: (row) => row.meanKnots.toFixed(1) }),
    ],
  }),
  'status-by-weekday': (rows) => ({
    ...bars(
      rows,
      (row) => String(row.weekday),
      (row) => row.share,
      '',
    ),
    x: { label: 'Share of reports (%)', percent: true, domain: [0, 100], grid: true },
    color: { legend: true },
    marks: [Plot.barX(rows, { x: 'share', y: 'weekday', fill: 'status', tip: true })],
  }),
  traffic: (rows) => {
    const x = dateOf('time');
    const outside = rows.filter(
      ({ vessels, low, high }) => low !== null && (Number(vessels) < Number(low) || Number(vessels) > Number(high)),
    );
    return {
      height: 300,
      x: { type: 'utc', label: null },
      y: { label: 'Vessels; the band is the forecast', grid: true, zero: true },
      marks: [
        Plot.areaY(rows, { x, y1: 'low', y2: 'high', fill: '#cfe4ef' }),
        Plot.lineY(rows, { x, y: 'vessels', stroke: COLOURS.main, marker: rows.length < 60, tip: true }),
        Plot.dot(outside, { x, y: 'vessels', fill: COLOURS.alarm }),
      ],
    };
  },
};
