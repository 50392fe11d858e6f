// Whether each real incident is found in its window, under a title that names it.

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { withHome } from '../home.mjs';
import { dataPath, findingsIn, isAbout, overlaps, secondsOf } from './data.mjs';

const TITLES = {
  collision: /^Collision/,
  grounding: /^Aground|^Stopped in a channel/,
  anchor_drag: /anchor drag/,
  drift: /^Adrift/,
  shared_mmsi: /^Shared MMSI/,
  'stop in open sea': /^Stopped in open sea/,
  'false position': /^False position/,
};
const LIVE_SETTLES_MS = 8000;

export const incidents = () => JSON.parse(readFileSync(dataPath('incidents/incidents.json'), 'utf8'));

/** Prints and returns its finding. `findings` are the highest first. */
export function tell(how, incident, findings) {
  const window = { start: secondsOf(incident.from), end: secondsOf(incident.to) };
  const rank = findings.findIndex(
    (finding) =>
      TITLES[incident.kind].test(finding.title) &&
      overlaps(finding, window) &&
      incident.mmsi.some((mmsi) => isAbout(finding, mmsi)),
  );
  const found = findings[rank];
  const outcome = found
    ? `"${found.title}", ${found.priority}, ${found.score.toFixed(2)}, number ${rank + 1}`
    : 'MISSED, none';
  console.log(`${incident.file}, ${how}: ${outcome} of ${findings.length}`);
  return found;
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
