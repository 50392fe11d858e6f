// Arrival times over many days, in a home that has seen no ship. A voyage arrives at its first report within 10 nm of its last.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY, HOUR, isoTime } from '../../dist/ais/calendar.js';
import { METRES_PER_NM, metresBetween } from '../../dist/ais/geodesy.js';
import { logOfSegment } from '../../dist/ais/logbook/track-log.js';
import { fixOf, sliceTrack } from '../../dist/ais/track.js';
import { motionAt, SITUATION_SECONDS } from '../../dist/ais/voyages/situation.js';
import { waypointsOf } from '../../dist/ais/voyages/waypoints.js';
import { resolveSettings } from '../../dist/detection/settings.js';
import { boundInputsOf, paceInputs, SEA_ROUTE_FIT } from '../../dist/models/arrival/sea-route-time.js';
import { fitQuantile, SHARES } from '../../dist/models/quantile-regression.js';
import { loadSeaways } from '../../dist/reference/seaways.js';
import { Duck } from '../../dist/store/lake/duck.js';
import { tracksOf } from '../../dist/store/lake/tracks.js';
import { dot, firstAtLeast, mean, median } from '../../dist/util/statistics.js';
import { WakelineClient } from '../../dist/web-api/client.js';
import { isKeptAside, percent, table } from './data.mjs';

const ARRIVAL_METRES = 10 * METRES_PER_NM;
const ASKED_AT = [0.25, 0.5, 0.75];
/** The fit also sees the last days, so that it holds for shorter ways too. */
const FITTED_AT = [0.1, ...ASKED_AT, 0.9, 0.97];

async function readVoyages() {
  const voyages = [];
  await Duck.use(async (duck) => {
    const reports = `
      SELECT MMSI AS vessel_key, BaseDateTime AS time, LAT AS lat, LON AS lon, SOG AS sog, COG AS cog, NULL AS heading, NULL AS nav_status
      FROM ${table('ocean/voyages.parquet')}`;
    for await (const { vesselKey: mmsi, track } of tracksOf(duck, reports)) {
      const end = fixOf(track, track.time.length - 1);
      const arrival = track.time.find((_, report) => metresBetween(fixOf(track, report), end) <= ARRIVAL_METRES);
      if (arrival - track.time[0] >= DAY) voyages.push({ mmsi, track, end, arrival });
    }
  });
  return voyages;
}

/** Each has her reports of the three days up to its moment. */
const questionsAbout = (voyages, moments) =>
  voyages.flatMap(({ mmsi, track, end, arrival }) =>
    moments.map((moment) => {
      const count = firstAtLeast(track.time, track.time[0] + moment * (arrival - track.time[0]) + 1);
      const time = track.time[count - 1];
      const known = sliceTrack(track, firstAtLeast(track.time, time - SITUATION_SECONDS), count);
      const now = motionAt(waypointsOf(known), logOfSegment(known, resolveSettings().tracks));
      return {
        mmsi,
        known,
        end,
        hours: (arrival - time) / HOUR,
        now: { ...now, vesselClass: 'unspecified', lengthM: Number.NaN },
      };
    }),
  );

function printFit(questions) {
  const cases = questions.flatMap((question) => {
    const route = loadSeaways().route(question.now, question.end);
    return route ? { ...question, ...route, inputs: paceInputs(question.now, route.miles) } : [];
  });
  // Divided by the root of the time, so that the longest voyages do not decide alone.
  const fit = (name, inputsOf, targetOf) => {
    const scales = cases.map(({ inputs }) => 1 / Math.sqrt(inputs[0] + 1));
    const rows = cases.map((each, at) => inputsOf(each).map((input) => input * scales[at]));
    const targets = cases.map((each, at) => targetOf(each) * scales[at]);
    return fitQuantile(rows, targets, {
      share: SHARES[name],
      prior: SEA_ROUTE_FIT[name],
      priorRows: 0.01,
      smallError: 0.05,
    });
  };
  const pace = fit(
    'hours',
    ({ inputs }) => inputs,
    ({ hours, delayHours }) => hours - delayHours,
  );
  const bounds = ['low', 'high'].map((name) =>
    fit(
      name,
      ({ inputs, delayHours }) => boundInputsOf(dot(pace, inputs) + delayHours),
      ({ hours }) => hours,
    ),
  );
  const [hours, low, high] = [pace, ...bounds].map((coefficients) =>
    coefficients.map((each) => each.toFixed(2)).join(', '),
  );
  console.log(`the fit to the other ships: hours ${hours}; low ${low}; high ${high}`);
}

function printErrors(label, answers, estimateOf) {
  const errors = answers.map((answer) => Math.abs(estimateOf(answer) - answer.hours));
  const shares = errors.map((error, at) => error / answers[at].hours);
  console.log(
    `  ${label}: off by ${mean(errors).toFixed(1)} h on average, and by ${percent(median(shares))} at the median`,
  );
}

export async function measureLongVoyages(home) {
  const voyages = await readVoyages();
  printFit(
    questionsAbout(
      voyages.filter(({ mmsi }) => !isKeptAside(mmsi)),
      FITTED_AT,
    ),
  );

  const aside = voyages.filter(({ mmsi }) => isKeptAside(mmsi));
  const ports = join(home.folder, 'ends.csv');
  writeFileSync(
    ports,
    ['name,lat,lon', ...aside.map(({ mmsi, end }) => `End ${mmsi},${end.lat},${end.lon}`)].join('\n'),
  );
  const client = new WakelineClient({ url: await home.serve() });
  await home.wakeline('ports', 'add', ports);
  const questions = questionsAbout(aside, ASKED_AT);
  const answers = [];
  for (const question of questions) {
    const { mmsi, known } = question;
    const positions = Array.from(known.time, (time, at) => ({
      ...fixOf(known, at),
      mmsi: String(mmsi),
      time: isoTime(time),
      sog: Number.isNaN(known.sog[at]) ? undefined : known.sog[at],
    }));
    const told = await client.predictArrival({ positions, port: `End ${mmsi}` }).catch(() => undefined);
    if (told) answers.push({ ...question, told });
  }

  const inside = answers.map(({ told, hours }) => Number(hours >= told.lowHours && hours <= told.highHours));
  const days = median(answers.map(({ hours }) => hours)) / 24;
  console.log(
    `${aside.length} ships, ${answers.length} of ${questions.length} questions answered, a median of ${days.toFixed(1)} days ahead`,
  );
  console.log(`  inside the interval: ${percent(mean(inside))}`);
  printErrors('Wakeline', answers, ({ told }) => told.hours);
  const speedOf = ({ now }) => Math.max(3, now.knots);
  printErrors('the sea route over her speed', answers, (answer) => answer.told.distanceNm / speedOf(answer));
  printErrors(
    'the great circle over her speed',
    answers,
    (answer) => metresBetween(answer.now, answer.end) / METRES_PER_NM / speedOf(answer),
  );
}
