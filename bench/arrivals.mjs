// Measures port visits, destinations and arrival times, through the CLI and the API, with default settings.
// Usage: npm run bench:arrivals [-- new-england|rotterdam-hamburg|many-vessels|empty-home]. CONTRIBUTING.md says where the data is looked for.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { HOUR, isoTime } from '../dist/ais/calendar.js';
import { mean } from '../dist/util/statistics.js';
import { WakelineClient } from '../dist/web-api/client.js';
import { measureSeaRoutes } from './arrivals/sea-routes.mjs';
import { measureInbound, reportLatency } from './arrivals/speed.mjs';
import { MOMENTS, readTrips, SETS, VOYAGES, writePart } from './arrivals/trips.mjs';
import { timed, withHome } from './home.mjs';

const WARM_UP = 30;

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const byMoment = (questions, value, show) =>
  MOMENTS.map((moment) => show(mean(questions.filter((each) => each.moment === moment).map(value)))).join(' / ');

/** The truth has a few codes of its own, so its port is whichever Wakeline means by that code, or else by that name. */
const portOf = ({ to_locode, to_port }) => to_locode || to_port;

async function askAll(client, questions, bodyOf) {
  // A server loads its lists and a sea's voyages when it is first asked.
  for (const question of questions.slice(0, WARM_UP)) await client.predictArrival(bodyOf(question));
  const answers = [];
  for (const question of questions) {
    const told = await timed(() => client.predictArrival({ ...bodyOf(question), port: portOf(question.trip) }));
    const untold = await timed(() => client.predictArrival(bodyOf(question)));
    answers.push({ ...question, told: told.result, untold: untold.result, seconds: [told.seconds, untold.seconds] });
  }
  return answers;
}

function report(label, answers, rival) {
  const error = ({ told, hours }) => 60 * Math.abs(told.hours - hours);
  const isInside = ({ told, hours }) => +(hours >= told.lowHours && hours <= told.highHours);
  const isRight = ({ told, untold }) =>
    +(untold.port?.name === told.port.name && untold.port.locode === told.port.locode);
  const ours = mean(answers.map(error));
  const theirs = mean(rival);
  console.log(`${label}, ${answers.length / MOMENTS.length} trips`);
  console.log(
    `  mean absolute error ${byMoment(answers, error, Math.round)} min; ${ours.toFixed(1)} in all, ${percent(ours / theirs)} of gradient boosting's ${theirs.toFixed(1)}`,
  );
  console.log(
    `  inside the interval ${percent(mean(answers.map(isInside)))}; right port ${byMoment(answers, isRight, percent)}`,
  );
  reportLatency(
    '  one prediction',
    answers.flatMap(({ seconds }) => seconds),
  );
}

/** Only what came before the first test trip is loaded, so nothing else can teach. */
async function measureSet(home, name) {
  const { from, split, boosting } = SETS[name];
  const { trips, questions } = await readTrips(name);
  const client = new WakelineClient({ url: await home.serve() });
  const before = await writePart(name, 'before', home.folder);
  await home.wakeline('backfill', '--source', before, '--from', from, '--to', split.slice(0, 7));
  report(name, await askAll(client, questions, ({ body }) => body), boosting);
  return { client, trips, questions };
}

async function measureVisits(home, client, trips) {
  const visits = await home.sql(
    'SELECT mmsi, port_id, epoch(berth_time) AS time FROM port_visits WHERE berth_time NOTNULL',
  );
  const ids = new Map();
  for (const port of new Set(trips.map(portOf))) ids.set(port, (await client.port(port)).id);
  const isFound = (trip) =>
    visits.some(
      ({ mmsi, port_id, time }) =>
        mmsi === trip.mmsi && port_id === ids.get(portOf(trip)) && Math.abs(time - trip.arrival) <= HOUR / 2,
    );
  console.log(
    `visits: ${trips.filter(isFound).length} of ${trips.length} arrivals (${percent(mean(trips.map((trip) => +isFound(trip))))}) have the right port and time`,
  );
}

async function measureDestinations(client) {
  const rows = parse(readFileSync(join(VOYAGES, 'destinations.csv')), { columns: true });
  const missed = [];
  for (const { destination, locode } of rows) {
    const { port } = await client.destination(destination);
    if (locode ? port?.locode !== locode : port)
      missed.push(`${destination} (${port?.locode ?? 'none'} for ${locode || 'none'})`);
  }
  console.log(
    `destinations: ${percent(1 - missed.length / rows.length)} of ${rows.length} are read rightly; not ${missed.join(', ')}`,
  );
}

const PARTS = {
  async 'new-england'(home) {
    const { client, trips, questions } = await measureSet(home, 'new-england');
    const after = await writePart('new-england', 'after', home.folder);
    await home.wakeline('backfill', '--source', after, '--from', '2009-12', '--to', '2009-12', '--no-train');
    const byMmsi = ({ trip, time }) => ({ mmsi: trip.mmsi, at: isoTime(time) });
    report(
      'the same by MMSI, with December loaded but not trained on',
      await askAll(client, questions, byMmsi),
      SETS['new-england'].boosting,
    );
    await measureVisits(home, client, trips);
  },
  async 'many-vessels'(home) {
    const { client } = await measureSet(home, 'new-england');
    await measureInbound(home, client);
  },
  'rotterdam-hamburg': (home) => measureSet(home, 'rotterdam-hamburg'),
  async 'empty-home'(home) {
    const client = new WakelineClient({ url: await home.serve() });
    await measureDestinations(client);
    await measureSeaRoutes(client);
    for (const name of Object.keys(SETS))
      report(
        `${name} with no history`,
        await askAll(client, (await readTrips(name)).questions, ({ body }) => body),
        SETS[name].boosting,
      );
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await withHome(PARTS[name]);
