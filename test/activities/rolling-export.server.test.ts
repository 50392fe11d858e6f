/** One file is overwritten again and again with windows of a stream of reports. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folderWith } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { at, isoOf } from '../support/tracks.js';

const newPipeline = usePipelines();

/** Three vessels over two midnights. */
const STREAM_LENGTH = 90;
const HEADER = 'mmsi,time,sog,lat,lon\n';
const reportAt = (index, version) => ({
  mmsi: String(219000001 + (index % 3)),
  time: at('2024-01-10T20:00:00Z') + 3600 * Math.floor(index / 3),
  // A correction moves it either way, so no choice between duplicates can stand in for the rule.
  lat: (5600000 + 100 * index + (version % 2 === 0 ? version : -version)) / 1e5,
  lon: (1140000 + 35 * index) / 1e5,
});
const lineOf = ({ mmsi, time, lat, lon }) => `${mmsi},${isoOf(time)},1,${lat.toFixed(5)},${lon.toFixed(5)}\n`;

const overwriting = fc.record({
  move: fc.constantFrom('grow', 'slide', 'repeat', 'jump'),
  by: fc.integer({ min: 1, max: 30 }),
  corrected: fc.array(fc.nat(STREAM_LENGTH - 1), { maxLength: 8 }),
  /** Whole, whole without a last line end, or caught after so many lines and characters. */
  ending: fc.oneof(fc.constantFrom('whole', 'unended'), fc.record({ lines: fc.nat(40), less: fc.nat(12) })),
});

function movedWindow({ start, end }, { move, by }) {
  const next = { grow: [start, end + by], slide: [start + by, end + by], repeat: [start, end], jump: [by, 2 * by] }[
    move
  ];
  const nextEnd = Math.min(next[1], STREAM_LENGTH);
  return { start: Math.max(0, Math.min(next[0], nextEnd - 12)), end: Math.max(nextEnd, 12) };
}

/** The file's text, and the reports that stand whole in it. */
function written(reports, ending) {
  if (ending === 'whole') return { text: HEADER + reports.map(lineOf).join(''), whole: reports };
  if (ending === 'unended') return { text: (HEADER + reports.map(lineOf).join('')).trimEnd(), whole: reports };
  const begun = reports.slice(0, 8 + ending.lines);
  const text = (HEADER + begun.map(lineOf).join('')).slice(0, -(2 + ending.less));
  return { text, whole: begun.slice(0, -1) };
}

test('the lake ends with every report that the file ever held, in its latest version', async () => {
  const property = fc.asyncProperty(fc.array(overwriting, { minLength: 4, maxLength: 7 }), async (steps) => {
    const pipeline = await newPipeline();
    const path = join(folderWith(), 'latest.csv');
    const versions = new Array(STREAM_LENGTH).fill(0);
    const expected = new Map();
    let window = { start: 0, end: 12 };
    for (const step of steps) {
      window = movedWindow(window, step);
      for (const index of step.corrected) versions[index]++;
      const reports = versions.map((version, index) => reportAt(index, version)).slice(window.start, window.end);
      const { text, whole } = written(reports, step.ending);
      writeFileSync(path, text);
      await pipeline.ingest(path);
      for (const report of whole) expected.set(`${report.time} ${report.mmsi}`, report);
    }
    await pipeline.refresh('curated');
    const positions = await pipeline.sql('SELECT mmsi, epoch(time) AS time, lat, lon FROM positions ORDER BY 2, 1');
    expect(positions).toEqual([...expected.keys()].sort().map((key) => expected.get(key)));
    // No version of a report outlives the next.
    expect(await pipeline.sql('SELECT count(*) AS n FROM raw WHERE lon NOTNULL')).toEqual([{ n: expected.size }]);
  });
  await fc.assert(property, { seed: 23, numRuns: 10, endOnFailure: true });
});
