import { groupBy, groupByEach } from '../../util/collections.js';
import { dayOf, describeDuration, monthOf } from '../calendar.js';
import type { Episode } from '../detection/episodes.js';
import { otherSegments } from '../detection/offsets.js';
import { DURATION, defineRule, ODD_MOVEMENT, scoreFor } from '../detection/rule.js';
import { describeMetres, metresBetween } from '../geodesy.js';
import { positionJump } from './position-jump.js';

const SCORE = 3.5;
const MIN_RETURN_DAYS = 3;
/** A poor receiver errs by less. */
const isFar = (jump: Episode): boolean => metresBetween(jump, jump.claimed ?? jump) > 20_000;

/** One MMSI's far jumps that go to the same square degree of sea on several days. */
function repeatedJumps(episodes: Episode[]): Episode[] {
  const bySquare = groupByEach(episodes, ({ claimed }) =>
    claimed && !claimed.isOnLand ? [`${Math.round(claimed.lat)},${Math.round(claimed.lon)}`] : [],
  );
  const daysWith = (jumps: Episode[]): number => new Set(jumps.map(({ start }) => dayOf(start))).size;
  return [...bySquare.values()].filter((jumps) => daysWith(jumps) >= MIN_RETURN_DAYS && jumps.every(isFar)).flat();
}

/** An MMSI is typed in by hand, so two vessels may have the same one, by mistake or to hide. */
export const sharedMmsi = defineRule({
  kind: 'shared_mmsi',
  title: 'Shared MMSI',
  firesWhen: 'Two vessels far apart are heard in turns under one MMSI.',
  score: SCORE,
  group: 'jump',
  thresholds: positionJump.thresholds,
  detectInReports: ({ segments }, { minMetres }) =>
    otherSegments(segments).flatMap(({ start, end, lat, lon, metres, claimed, isSecondVessel }) => {
      const reason = `Two vessels ${describeMetres(metres)} apart used this MMSI for ${DURATION}; the other was at ${claimed.lat}, ${claimed.lon}`;
      return isSecondVessel && metres >= minMetres ? [{ start, end, lat, lon, reason }] : [];
    }),
  // Two vessels that are seldom heard in the same hour look like one that jumps to the same place day after day.
  combine(episodes) {
    const symptoms = episodes.filter(({ kind }) => kind === 'shared_mmsi' || kind === 'position_jump');
    const replaced = new Set<Episode>();
    const byMmsiAndMonth = groupBy(symptoms, ({ mmsi, start }) => `${mmsi}/${monthOf(dayOf(start))}`);
    const shared = [...byMmsiAndMonth.values()].flatMap((own) => {
      const evidence = [...own.filter(({ kind }) => kind === 'shared_mmsi'), ...repeatedJumps(own)];
      if (evidence.length === 0 || own.length === 1) return [];
      for (const episode of own) replaced.add(episode);
      const { claimed, ...first } = evidence[0];
      const start = Math.min(...own.map((each) => each.start));
      const end = Math.max(...own.map((each) => each.end));
      const reason = claimed
        ? `Also heard ${describeMetres(metresBetween(first, claimed))} away, near ${claimed.lat}, ${claimed.lon}, which no one vessel can do`
        : first.reason;
      return {
        ...first,
        kind: 'shared_mmsi',
        start,
        end,
        score: scoreFor(SCORE, Math.sqrt(own.length)),
        reason: `${reason}; ${own.length} signs of it in ${describeDuration(end - start)}`,
      };
    });
    return [...episodes.filter((episode) => !replaced.has(episode)), ...shared];
  },
  explains: [...ODD_MOVEMENT, 'position_jump', 'silence', 'slow_passage', 'unusual_draught', 'moving_while_moored'],
});
