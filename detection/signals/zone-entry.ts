import { presencesOf } from '../../ais/presence.js';
import { defineKind } from '../kind.js';

/** Users draw zones round what vessels should keep out of, such as a wind farm. */
export const zoneEntry = defineKind({
  kind: 'zone_entry',
  title: 'Entered a zone',
  firesWhen: 'A vessel crosses into one of your zones, or is heard inside after she fell silent outside.',
  gravity: 3.6,
  topic: 'zone',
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
