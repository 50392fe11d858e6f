/** Moves vessels along their tracks. */

import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { HOUR, isoTime, MINUTE } from '../../ais/calendar.js';
import { interpolate } from '../../ais/geodesy.js';
import { firstAtLeast } from '../../util/statistics.js';
import { navigate, useAddress } from '../address.js';
import { Field } from '../parts/fields.js';
import { pointAt } from '../parts/overlays.js';
import { formatTime, secondsOf } from '../wording.js';

const TICK_MS = 100;
const SPEEDS = {
  '1 min a second': MINUTE,
  '5 min a second': 5 * MINUTE,
  '10 min a second': 10 * MINUTE,
  '1 h a second': HOUR,
};

export interface TimedTrack {
  label: string;
  times: number[];
  /** Longitude and latitude. */
  points: number[][];
  colour?: string;
}

/**
 * `positions` is undefined until the user has chosen a moment. With `opening`, it starts there and stays out of the address.
 * A vessel is not drawn between reports that are over `maxGapSeconds` apart.
 */
export function usePlayback(
  timed: TimedTrack[],
  { opening = 0, maxGapSeconds = Number.POSITIVE_INFINITY } = {},
): { controls?: JSX.Element; positions?: GeoJSON.Feature[] } {
  const start = Math.min(...timed.map(({ times }) => times[0]));
  const end = Math.max(...timed.map(({ times }) => times[times.length - 1]));

  const { time } = useAddress();
  const [chosen, setChosen] = useState(opening || (time ? secondsOf(time) : Number.NaN));
  const [isPlaying, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(opening ? 5 * MINUTE : 10 * MINUTE);
  const moment = Math.min(end, Math.max(start, chosen || start));

  useEffect(() => {
    if (!isPlaying) return undefined;
    const timer = setTimeout(() => {
      if (moment < end) setChosen(moment + (speed * TICK_MS) / 1000);
      else setPlaying(false);
    }, TICK_MS);
    return () => clearTimeout(timer);
  }, [isPlaying, moment, speed]);

  const positions = useMemo(
    () =>
      timed.flatMap(({ label, colour, times, points }) => {
        if (moment < times[0] || moment > times[times.length - 1]) return [];
        const next = firstAtLeast(times, moment);
        const last = times[next] === moment ? next : next - 1;
        if (times[next] - times[last] > maxGapSeconds) return [];
        const [lon1, lat1] = points[last];
        const [lon2, lat2] = points[next];
        const share = (moment - times[last]) / (times[next] - times[last] || 1);
        return pointAt(interpolate(lat1, lon1, lat2, lon2, share), { label, colour });
      }),
    [timed, moment],
  );
  if (timed.length === 0) return {};

  const remember = (): void => {
    if (!opening) navigate({ time: isoTime(Math.round(moment)) }, 'replace');
  };
  const playOrPause = (): void => {
    if (isPlaying) remember();
    else if (moment >= end) setChosen(start);
    setPlaying(!isPlaying);
  };
  const controls = (
    <div class="playback">
      <Field label={`Time: ${formatTime(isoTime(moment))} UTC`}>
        <input
          type="range"
          min={start}
          max={end}
          step={MINUTE}
          value={moment}
          onInput={({ currentTarget }) => setChosen(Number(currentTarget.value))}
          onChange={remember}
        />
      </Field>
      <div class="fields">
        <button type="button" class="primary" onClick={playOrPause}>
          {isPlaying ? 'Pause' : 'Play'}
        </button>
        <select
          aria-label="Speed of playback"
          value={speed}
          onChange={({ currentTarget }) => setSpeed(Number(currentTarget.value))}
        >
          {Object.entries(SPEEDS).map(([text, value]) => (
            <option key={text} value={value}>
              {text}
            </option>
          ))}
        </select>
      </div>
    </div>
  );
  return { controls, positions: chosen ? positions : undefined };
}
