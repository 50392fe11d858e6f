import { HOUR } from '../calendar.js';
import { type Episode, vesselsOf } from '../detection/episodes.js';
import { defineRule, neighbourhoodOf, ODD_MOVEMENT, scoreFor } from '../detection/rule.js';
import { metresBetween } from '../geodesy.js';
import { setting } from '../setting.js';

const SCORE = 4.2;
/** Jamming and spoofing reach about as far as the radio horizon. */
const REACH_METRES = 60_000;
const SAME_PLACE_METRES = 5000;
const TOGETHER_SECONDS = HOUR;

type Jump = Episode & Required<Pick<Episode, 'claimed'>>;

const isAlike = (a: Jump, b: Jump): boolean =>
  metresBetween(a.claimed, b.claimed) <= SAME_PLACE_METRES ||
  (a.claimed.isOnLand && b.claimed.isOnLand && metresBetween(a, b) <= REACH_METRES);

/** A spoofer moves every receiver in reach to one spot, often an airport. That is one event, however many ships it touches. */
export const gnssInterference = defineRule({
  kind: 'gnss_interference',
  title: 'GNSS interference',
  firesWhen: 'Several vessels jump to one place, or onto land, at the same time.',
  score: SCORE,
  group: 'gnss',
  thresholds: { minVessels: setting(3, 2, 1000, 'This many vessels must jump within an hour of each other') },
  combine(episodes, { minVessels }) {
    const jumps = episodes
      .filter((episode): episode is Jump => episode.claimed !== undefined)
      .sort((a, b) => a.start - b.start);
    const groups: { first: Jump; end: number; jumps: Jump[] }[] = [];
    let open: typeof groups = [];
    for (const jump of jumps) {
      open = open.filter(({ end }) => jump.start - end <= TOGETHER_SECONDS);
      let group = open.find(({ first }) => isAlike(first, jump));
      if (!group) {
        group = { first: jump, end: jump.end, jumps: [] };
        groups.push(group);
        open.push(group);
      }
      group.jumps.push(jump);
      group.end = Math.max(group.end, jump.end);
    }
    const found = groups.flatMap(({ first: { start, lat, lon, claimed }, end, jumps: own }): Episode[] => {
      const vessels = [...new Set(own.flatMap(vesselsOf))].sort();
      if (vessels.length < minVessels) return [];
      const where = `${claimed.isOnLand ? 'onto land' : 'to one place'}, near ${claimed.lat}, ${claimed.lon}`;
      const reason = `${vessels.length} vessels jumped ${where}: ${vessels.slice(0, 5).join(', ')}${vessels.length > 5 ? ' and others' : ''}`;
      const score = scoreFor(SCORE, Math.sqrt(vessels.length / minVessels));
      return [
        {
          kind: 'gnss_interference',
          mmsi: null,
          subject: neighbourhoodOf(claimed),
          vessels,
          start,
          end,
          lat,
          lon,
          score,
          reason,
        },
      ];
    });
    return [...episodes, ...found];
  },
  explains: [...ODD_MOVEMENT, 'position_jump', 'shared_mmsi', 'aground', 'collision', 'collision_risk', 'silence'],
});
