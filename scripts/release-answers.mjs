// What a release's fixture home holds, as the command line and the API tell it.

import { createHash } from 'node:crypto';

export const RANGE = ['--from', '2020-12', '--to', '2020-12'];
/** What a new recording asks. An earlier one is asked what it holds answers to. */
export const QUESTIONS = [
  'views',
  'anomalies --limit 1000',
  'models',
  'models drift',
  'zones',
  'routes',
  'keys',
  'alerts',
  'settings',
  'sources',
  'schedule',
  'exemptions',
  'watch-list',
  'predict ferry --departure 2020-12-02T12:00:00Z --sog90 15',
  'predict --mmsi 367000150 --at 2020-12-02T13:10:00Z --port USNYC',
];

/** The views' rows, in the columns that `offer` lists, as a count and a hash that does not depend on their order. */
export async function viewDigests(wakeline, offer) {
  const columns = {};
  for (const [, view, column] of offer.join('\n').matchAll(/^view (\w+) (\w+):/gm))
    columns[view] = [...(columns[view] ?? []), `"${column}"`];
  // In one command, since starting it takes longer than reading a view does.
  const lists = Object.entries(columns).map(
    ([view, names]) => `(SELECT coalesce(list(t), []) FROM (SELECT ${names} FROM ${view}) t) AS "${view} "`,
  );
  const [rowsByView] = JSON.parse(await wakeline('sql', `SELECT ${lists}`, '--format', 'json'));
  const digests = {};
  for (const view of Object.keys(columns)) {
    const rows = rowsByView[`${view} `];
    const lines = rows.map((row) => JSON.stringify(row)).sort();
    digests[view] = `${rows.length} ${createHash('sha256').update(lines.join('\n')).digest('hex').slice(0, 16)}`;
  }
  return digests;
}

/** A question is a command, or a path of the API that `get` fetches. */
export async function answersOf(questions, { wakeline, get, offer }) {
  const ask = async (question) => {
    if (question === 'views') return viewDigests(wakeline, offer);
    if (question.startsWith('/')) return get(question);
    return JSON.parse(await wakeline(...question.split(' '), '--json'));
  };
  const answers = {};
  for (const question of questions) answers[question] = await ask(question);
  // Only what the user stored: later releases add settings, and the built-in sample lies wherever the package does.
  answers.settings = answers.settings
    .filter((each) => each.value !== each.default)
    .map(({ name, value }) => [name, value]);
  answers.sources = answers.sources.filter(({ name }) => name === 'drop');
  answers.schedule = answers.schedule.map(({ lastRun, nextRun, ...schedule }) => schedule);
  return answers;
}
