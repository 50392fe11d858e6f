import { HOUR } from '../../ais/calendar.js';
import { CELL_DEGREES, metresBetween } from '../../ais/geodesy.js';
import { setting } from '../../ais/setting.js';
import { defineKind } from '../kind.js';
import { type Signal, vesselsOf } from '../signal.js';

/** Jamming and spoofing reach about as far as the radio horizon. */
const REACH_METRES = 60_000;
const SAME_PLACE_METRES = 5000;
const TOGETHER_SECONDS = HOUR;
const NAMED_VESSELS = 5;

type Jump = Signal & Required<Pick<Signal, 'claimed'>>;
type Group = { first: Jump; end: number; jumps: Jump[] };

/** A short jump over water is an old fix of her own, and vessels that work together have the same old fixes. */
const isSpoofLike = (signal: Signal): boolean =>
  signal.claimed !== undefined &&
  (signal.claimed.isOnLand || metresBetween(signal, signal.claimed) > SAME_PLACE_METRES);

const isAlike = (a: Jump, b: Jump): boolean =>
  metresBetween(a.claimed, b.claimed) <= SAME_PLACE_METRES ||
  (a.claimed.isOnLand && b.claimed.isOnLand && metresBetween(a, b) <= REACH_METRES);

function groupsOf(jumps: Jump[]): Group[] {
  const groups: Group[] = [];
  let open: Group[] = [];
  for (const jump of jumps.toSorted((a, b) => a.start - b.start || Number(a.mmsi) - Number(b.mmsi))) {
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
  return groups;
}

/** A spoofer moves every receiver in reach to one spot, often an airport. That is one event, however many ships it touches. */
export const gnssInterference = defineKind({
  kind: 'gnss_interference',
  title: 'GNSS interference',
  firesWhen: 'Several vessels jump to one place, or onto land, at the same time.',
  gravity: 4.3,
  topic: 'reports',
  group: 'gnss',
  thresholds: { minVessels: setting(3, 2, 1000, 'This many vessels must jump within an hour of each other') },
  detectInSignals(signals, { minVessels }) {
    const jumps = signals.filter((signal): signal is Jump => isSpoofLike(signal));
    return groupsOf(jumps).flatMap(({ first: { start, lat, lon, claimed }, end, jumps: own }) => {
      const vessels = [...new Set(own.flatMap(vesselsOf))].sort();
      if (vessels.length < minVessels) return [];
      const where = `${claimed.isOnLand ? 'onto land' : 'to one place'}, near ${claimed.lat}, ${claimed.lon}`;
      const named = `${vessels.slice(0, NAMED_VESSELS).join(', ')}${vessels.length > NAMED_VESSELS ? ' and others' : ''}`;
      const subject = [claimed.lat, claimed.lon].map((degrees) => Math.floor(degrees / CELL_DEGREES)).join();
      const reason = `${vessels.length} vessels jumped ${where}: ${named}`;
      return {
        mmsi: null,
        subject,
        vessels,
        start,
        end,
        lat,
        lon,
        strength: Math.sqrt(vessels.length / minVessels),
        reason,
      };
    });
  },
});
