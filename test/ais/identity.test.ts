import { expect, test } from 'vitest';
import { PlaceIndex } from '../../ais/place-index.js';
import { splitSegments } from '../../ais/segments.js';
import { buildTrack } from '../../ais/track.js';
import { resolveSettings } from '../../detection/settings.js';
import { positionJump } from '../../detection/signals/position-jump.js';

test('the wild reports of one minute are one jump, told by the strongest', () => {
  const wildLatitudes = { 61: 41, 63: 45, 65: 43, 121: 38 };
  const time = Float64Array.from({ length: 200 }, (_, second) => second);
  const columns = { time, lat: time.map((second) => wildLatitudes[second] ?? 40) };
  const track = buildTrack((name) => columns[name] ?? new Float64Array(200));

  expect(
    positionJump.detectInReports(
      { track, places: new PlaceIndex([]), ...splitSegments(track, 70, () => 'sea') },
      resolveSettings().jump,
    ),
  ).toMatchObject([
    { start: 61, end: 65, reason: expect.stringContaining('Reported 45, 0') },
    { start: 121, end: 121, reason: expect.stringContaining('Reported 38, 0') },
  ]);
});
