import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { RANGE, viewDigests } from '../../scripts/release-answers.mjs';
import { newHome } from '../support/cli.js';
import { askAsRecorded, backupOf, homeOf, RELEASES, recordingOf } from '../support/releases.js';

describe.each(RELEASES)('the release %s', (release) => {
  const { key, columns, answers } = recordingOf(release);
  // An autoencoder of format 1 or 2 stays listed, but is no longer scored with.
  const retired = answers.models.filter(({ kind, format }) => kind === 'autoencoder' && format <= 2);
  for (const model of retired) Object.assign(model, { active: false, status: 'retired' });

  test('its home opens whole, and its model and verdicts go on working', async () => {
    const home = await homeOf(release);
    const { api, command } = await home.serve('up', '--require-keys');
    expect(await askAsRecorded(release, home, api)).toMatchObject(answers);
    const statusWith = async (token) =>
      (await fetch(`${api}/v1/zones`, { headers: { authorization: `Bearer ${token}` } })).status;
    expect([await statusWith(key), await statusWith('wl_other')]).toEqual([200, 401]);

    const judged = answers['anomalies --limit 1000']
      .filter(({ verdict }) => verdict)
      .toSorted((a, b) => a.startTime.localeCompare(b.startTime) || a.mmsi.localeCompare(b.mmsi))
      .map(({ verdict, note }) => ({ verdict, note }));
    expect(judged).toContainEqual({ verdict: 'confirmed', note: 'Seen on radar' });

    expect(existsSync(join(home.folder, 'uploads'))).toBe(false);

    // A change that alters no score. It has every day scored again, unless a retired model scored it.
    await home.succeed('settings', 'set', 'tracks.stopMinutes', '6');
    const { stages } = await home.json('score', ...RANGE);
    expect(stages.find(({ stage }) => stage === 'scores').built).toBe(retired.length > 0 ? 0 : 1);
    expect(await viewDigests(home.succeed, { scores: columns.scores })).toEqual({ scores: answers.views.scores });
    expect(
      await home.sql('SELECT verdict, note FROM anomalies WHERE verdict NOTNULL ORDER BY start_time, mmsi'),
    ).toEqual(judged);

    // Its upload is in the lake, and can be read again from there.
    rmSync(join(home.folder, 'lake/raw/month=2021-12'), { recursive: true, force: true });
    const uploads = await home.sql("SELECT count(*) AS n FROM vessels WHERE mmsi = '219021240'");
    expect((await home.json('repair')).repaired).toHaveLength(uploads[0].n);
    await command.stop();
  });

  test('its backup restores whole', async () => {
    const home = newHome();
    await home.succeed('restore', backupOf(release));
    const { api, command } = await home.serve('serve');
    expect(await askAsRecorded(release, home, api)).toMatchObject(answers);
    await command.stop();
  });
});
