// What a release's fixture home holds, as the command line tells it.

import { createHash } from 'node:crypto';

export const RANGE = ['--from', '2020-12', '--to', '2020-12'];
const LISTS = [
  'anomalies --limit 1000',
  'models',
  'models drift',
  'zones',
  'routes',
  'keys',
  'alerts',
  'settings',
  'sources',
];

/** The views' rows, in the columns that `offer` lists, as a count and a hash that does not depend on their order. */
export async function viewDigests(wakeline, offer) {
  const columns = {};
  for (const [, view, column] of offer.join('\n').matchAll(/^view (\w+) (\w+):/gm))
    columns[view] = [...(columns[view] ?? []), `"${column}"`];
  const digests = {};
  for (const [view, names] of Object.entries(columns)) {
    const rows = JSON.parse(await wakeline('sql', `SELECT ${names} FROM ${view}`, '--format', 'json'));
    const lines = rows.map((row) => JSON.stringify(row)).sort();
    digests[view] = `${rows.length} ${createHash('sha256').update(lines.join('\n')).digest('hex').slice(0, 16)}`;
  }
  return digests;
}

export async function answersOf(wakeline, offer) {
  const json = async (line) => JSON.parse(await wakeline(...line.split(' '), '--json'));
  const answers = { views: await viewDigests(wakeline, offer) };
  for (const line of [...LISTS, 'predict ferry --departure 2020-12-02T12:00:00Z --sog90 15'])
    answers[line] = await json(line);
  // Only what the user stored: later releases add settings, and the built-in sample lies wherever the package does.
  answers.settings = answers.settings
    .filter((each) => each.value !== each.default)
    .map(({ name, value }) => [name, value]);
  answers.sources = answers.sources.filter(({ name }) => name === 'drop');
  answers.schedule = (await json('schedule')).map(({ lastRun, nextRun, ...schedule }) => schedule);
  return answers;
}
