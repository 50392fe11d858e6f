/** The real incidents of the reference data, all in one lake, and each by itself as a live feed. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { lacksReferenceData, REFERENCE_DATA, WITHOUT_REFERENCE_DATA } from '../support/files.js';
import { publishedLive } from '../support/incidents.js';
import { ATLAS, THROUGH_LOGBOOK, usePipelines } from '../support/pipeline.js';
import { at } from '../support/tracks.js';

const FOLDER = join(REFERENCE_DATA, 'incidents');
const incidents = lacksReferenceData ? [] : JSON.parse(readFileSync(join(FOLDER, 'incidents.json'), 'utf8'));

/** By the start of the file's name: its title and priority in the lake, and its priority live. */
const EXPECTED = [
  ['bornholm', /^Collision/, 'high', 'high'],
  ['fitzgerald', /^Collision/, 'high', 'high'],
  ['golden-ray', /^Aground/, 'high', 'high'],
  ['ever-given', /^Stopped in a channel/, 'high', 'medium'],
  ['yi-peng', /possible anchor drag/, 'medium', 'medium'],
  ['frio', /^Adrift/, 'low', 'low'],
  ['taiwan', /^Shared MMSI/, 'medium', 'medium'],
  ['basilisk', /^Stopped in open sea/, 'medium', 'medium'],
  ['abdullah', /^Stopped in open sea/, 'medium', 'medium'],
  ['hana', /^Stopped in open sea/, 'medium', 'medium'],
  ['beirut', /^False position/, 'medium', 'medium'],
];

describe.skipIf(lacksReferenceData)(`real incidents${WITHOUT_REFERENCE_DATA}`, () => {
  const newPipeline = usePipelines();
  let pipeline;
  let listed;
  beforeAll(async () => {
    pipeline = await newPipeline();
    for (const { file } of incidents) await pipeline.ingest(join(FOLDER, file));
    await pipeline.refresh(...THROUGH_LOGBOOK, ...ATLAS, 'events', 'anomalies');
    listed = await pipeline.sql(
      'SELECT title, priority, mmsi, epoch(start_time) AS start, epoch(end_time) AS "end" FROM anomalies ORDER BY score DESC',
    );
  });

  const incidentOf = (name) => incidents.find(({ file }) => file.startsWith(name));
  const isIn = ({ mmsi, from, to }, found) =>
    mmsi.includes(found.mmsi) && found.start <= at(to) && found.end >= at(from);

  test.each(EXPECTED)('%s is listed in its window', (name, title, priority) => {
    const found = listed.find((each) => isIn(incidentOf(name), each));
    expect(found).toMatchObject({ title: expect.stringMatching(title), priority });
  });

  test.each(EXPECTED)('%s is found live', async (name, title, _, priority) => {
    const incident = incidentOf(name);
    const reports = await pipeline.sql(`
      SELECT mmsi, epoch(time) AS time, lat, lon, sog, cog, heading, nav_status, vessel_type, length_m FROM positions
      WHERE source_file LIKE '%${incident.file}'`);
    const news = publishedLive(reports, { seconds: 600 }).map(({ lead, start, end }) => ({ ...lead, start, end }));
    expect(news.findLast((each) => isIn(incident, each) && title.test(each.title))).toMatchObject({ priority });
  });

  test('Samus Swan, whose track shows almost nothing, is given no false title', () => {
    expect(listed.filter((each) => isIn(incidentOf('samus'), each))).toEqual([]);
  });
});
