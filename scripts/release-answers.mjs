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

/** Each view's column names, parted by spaces. They are recorded, since later releases add columns. */
export async function viewColumns(wakeline) {
  const query = `SELECT table_name, string_agg(column_name, ' ' ORDER BY column_name) AS names
                 FROM information_schema.columns GROUP BY ALL ORDER BY ALL`;
  const views = JSON.parse(await wakeline('sql', query, '--format', 'json'));
  return Object.fromEntries(views.map((view) => [view.table_name, view.names]));
}

/** The rows of each view in `columns`, as a count and a hash that does not depend on their order. */
export async function viewDigests(wakeline, columns) {
  const digests = {};
  for (const [view, names] of Object.entries(columns)) {
    const quotedNames = names.split(' ').map((name) => `"${name}"`);
    const rows = JSON.parse(await wakeline('sql', `SELECT ${quotedNames} FROM ${view}`, '--format', 'json'));
    const lines = rows.map((row) => JSON.stringify(row)).sort();
    const hash = createHash('sha256').update(lines.join('\n')).digest('hex');
    digests[view] = `${rows.length} ${hash.slice(0, 16)}`;
  }
  return digests;
}

/** A question is a command, or a path of the API that `get` fetches. */
export async function answersOf(questions, { wakeline, get, columns }) {
  const ask = async (question) => {
    if (question === 'views') return viewDigests(wakeline, columns);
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
