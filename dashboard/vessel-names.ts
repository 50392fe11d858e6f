import type { Anomaly, Vessel } from '../web-api/client.js';
import { api, useAnswer } from './answers.js';

const MMSIS_A_REQUEST = 100;

/** By MMSI. A vessel that only a live feed has heard is not among them yet. */
export async function vesselsOf(anomalies: Anomaly[]): Promise<Map<string, Vessel>> {
  const mmsis = [...new Set(anomalies.flatMap(({ mmsi, otherMmsi }) => [mmsi ?? [], otherMmsi ?? []].flat()))];
  const pages = await Promise.all(
    Array.from({ length: Math.ceil(mmsis.length / MMSIS_A_REQUEST) }, (_, page) =>
      api.vessels({ mmsis: mmsis.slice(page * MMSIS_A_REQUEST, (page + 1) * MMSIS_A_REQUEST).join(), limit: 1000 }),
    ),
  );
  return new Map(pages.flatMap(({ items }) => items.map((vessel) => [vessel.mmsi, vessel])));
}

/** Names an anomaly's vessels: by their MMSIs until their names have come. */
export function useVesselNames(anomalies: Anomaly[]): (anomaly: Anomaly) => string {
  const { value } = useAnswer(() => vesselsOf(anomalies), [anomalies.map(({ id }) => id)], { keep: true });
  return ({ mmsi, otherMmsi }) =>
    [mmsi, otherMmsi].flatMap((each) => (each ? (value?.get(each)?.name ?? each) : [])).join(' and ');
}
