import { defineRule } from '../detection/rule.js';
import { presencesOf } from '../presence.js';

/** Users draw zones round what vessels should keep out of, such as a wind farm. */
export const zoneEntry = defineRule({
  kind: 'zone_entry',
  title: 'Entered a zone',
  firesWhen: 'A vessel crosses into one of your zones, or is heard inside after she fell silent outside.',
  score: 3.5,
  isPrompt: true,
  detect: ({ segment, zones }) =>
    zones.flatMap(({ name, area }) =>
      presencesOf(segment, area)
        .filter(({ cameFromOutside }) => cameFromOutside)
        .map(({ start, end, isEntrySeen }) => ({
          subject: name,
          start: Math.round(start.time),
          end: Math.round(end.time),
          lat: start.lat,
          lon: start.lon,
          reason: isEntrySeen ? `Entered the zone "${name}"` : `Was heard in the zone "${name}" after a silence`,
        })),
    ),
});
