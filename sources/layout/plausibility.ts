/** Looks at a file's first rows for the mistakes that would otherwise load without a sound. */

import { InputError } from '../../ais/errors.js';
import { metresBetween, type Position } from '../../ais/geodesy.js';
import { nearestPort } from '../../ais/ports/port.js';
import { isUsablePosition } from '../../ais/readings.js';
import { median } from '../../ais/statistics.js';
import type { Reading } from '../readers/reader.js';
import type { Field } from './fields.js';

/** Padded to nine digits, short ids would all pass for base stations, and get no trajectories. */
export function checkIds(ids: (string | null)[]): void {
  const given = ids.flatMap((id) => (id?.trim() ? [id.trim()] : []));
  const odd = given.filter((id) => !/^\d{7,9}$/.test(id.replace(/[.,]0{0,2}$/, '').replace(/[\s,.'="]/g, '')));
  const rounded = odd.find((id) => /^\d[.,]\d+e\+?0?[6-8]$/i.test(id));
  if (odd.length <= given.length / 2) return;
  if (rounded) {
    throw new InputError(
      `Its MMSIs are rounded, like "${rounded}". Export it again with that column formatted as text.`,
    );
  }
  throw new InputError(
    `Its ids, such as "${odd[0].slice(0, 64)}", are not MMSIs; the data looks anonymised. ` +
      'Pass --ids opaque to keep them as given, or --ids mmsi to hold them to the rules for MMSIs.',
  );
}

const PROBES = 15;
const NEAR_PORT_METRES = 100_000;
/** Shipping lanes pass this far from ports, so it earns only a note; the next is past nearly every lane. */
const FAR_METRES = 250_000;
const REMOTE_METRES = 800_000;

export function checkPositions(
  reports: { lat: number | null; lon: number | null }[],
  mapping: Partial<Record<Field, string>>,
  { note, ports }: Reading,
): void {
  const positions = reports.flatMap(({ lat, lon }) => (lat && lon && lat !== 91 && lon !== 181 ? [{ lat, lon }] : []));
  const swapped = positions.map(({ lat, lon }) => ({ lat: lon, lon: lat }));
  const unusable = (some: Position[]): number => some.filter(({ lat, lon }) => !isUsablePosition(lat, lon)).length;
  if (positions.length === 0) return;

  const wayOut = mapping.position
    ? `A point must have its longitude first; if these do, pass --columns position=${mapping.position}.`
    : `If they are, pass --columns lat=${mapping.lon},lon=${mapping.lat}; if not, --columns lat=${mapping.lat},lon=${mapping.lon}.`;
  const suspicion = (evidence: string): string => `Latitude and longitude look swapped: ${evidence}. ${wayOut}`;
  if (unusable(positions) > positions.length / 2 && unusable(swapped) > positions.length / 2) {
    throw new InputError(
      `Its positions, such as ${positions[0].lat}, ${positions[0].lon}, are not degrees. Convert them to WGS84.`,
    );
  }
  if (unusable(positions) >= Math.max(2, positions.length / 5) && unusable(swapped) <= positions.length / 100) {
    throw new InputError(suspicion(`${unusable(positions)} of the first ${positions.length} latitudes are beyond ±90`));
  }
  if (unusable(swapped) > positions.length / 100) return;

  const typicalDistance = (some: Position[]): number => {
    const probes = some.filter((_, index) => index % Math.ceil(some.length / PROBES) === 0);
    return median(probes.map((probe) => metresBetween(probe, nearestPort(ports, probe))));
  };
  const asGiven = typicalDistance(positions);
  if (asGiven < FAR_METRES || typicalDistance(swapped) > (asGiven > 2 * REMOTE_METRES ? FAR_METRES : NEAR_PORT_METRES))
    return;
  const message = suspicion(
    `the reports lie ${Math.round(asGiven / 1000)} km from any port, and near one the other way round`,
  );
  if (asGiven >= REMOTE_METRES) throw new InputError(message);
  note(message);
}
