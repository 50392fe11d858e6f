import { defineRule, type Observation } from '../detection/rule.js';
import { interpolate } from '../geodesy.js';

/** Users draw zones round what vessels should keep out of, such as a wind farm. */
export const zoneEntry = defineRule({
  kind: 'zone_entry',
  title: 'Entered a zone',
  firesWhen: 'A vessel crosses into one of your zones.',
  score: 3.5,
  isPrompt: true,
  detect({ segment: { time, lat, lon }, zones }) {
    const seen: Observation[] = [];
    for (const { name, area } of zones) {
      let open: Observation | undefined;
      for (let to = 1; to < time.length; to++) {
        const from = to - 1;
        const inside = area.overlap(lat[from], lon[from], lat[to], lon[to]);
        if (!inside) continue;
        const [entry, exit] = inside.map((share) => Math.round(time[from] + share * (time[to] - time[from])));
        if (inside[0] > 0) {
          const where = interpolate(lat[from], lon[from], lat[to], lon[to], inside[0]);
          open = { subject: name, start: entry, end: exit, ...where, reason: `Entered the zone "${name}"` };
          seen.push(open);
        }
        if (open) open.end = exit;
      }
    }
    return seen;
  },
});
