// Whether each real incident is found in its window, under a title that names it.

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { withHome } from '../home.mjs';
import { dataPath, findingsIn, isAbout, months, overlaps, secondsOf } from './data.mjs';

const TITLES = {
  collision: /^Collision/,
  grounding: /^Aground/,
  anchor_drag: /anchor drag/,
  drift: /^Adrift/,
  shared_mmsi: /^Shared MMSI/,
};
const LIVE_SETTLES_MS = 8000;

const incidents = () => JSON.parse(readFileSync(dataPath('incidents/incidents.json'), 'utf8'));

const load = (home, { file, from }, ...flags) =>
  home.wakeline('backfill', ...months(from.slice(0, 7)), '--source', dataPath('incidents', file), ...flags);

function tell(how, incident, findings) {
  const window = { start: secondsOf(incident.from), end: secondsOf(incident.to) };
  const rank = findings.findIndex(
    (finding) =>
      TITLES[incident.kind].test(finding.title) &&
      overlaps(finding, window) &&
      incident.mmsi.some((mmsi) => isAbout(finding, mmsi)),
  );
  const found = findings[rank];
  const outcome = found ? `"${found.title}", ${found.priority}, number ${rank + 1}` : 'MISSED, none';
  console.log(`${incident.file}, ${how}: ${outcome} of ${findings.length}`);
}

export async function alone() {
  for (const incident of incidents())
    await withHome(async (home) => {
      await load(home, incident);
      tell('alone', incident, await findingsIn(home));
    });
}

/** No worker runs, so all that is found was found live. */
export async function live() {
  for (const incident of incidents())
    await withHome(async (home) => {
      await home.serve('serve');
      const replay = home.start(
        'replay',
        dataPath('incidents', incident.file),
        '--speed',
        '1e6',
        '--to',
        'tcp://127.0.0.1:0',
      );
      const [, port] = /:(\d+)\n/.exec((await once(replay.stderr, 'data'))[0]);
      home.start('live', '--source', `tcp://127.0.0.1:${port}`);
      await once(replay, 'exit');
      await setTimeout(LIVE_SETTLES_MS);
      tell('live', incident, await findingsIn(home));
    });
}

export async function amongOthers(home) {
  for (const incident of incidents()) await load(home, incident);
  const findings = await findingsIn(home);
  for (const incident of incidents()) tell("with the Gulf's August", incident, findings);
}
