import { isoTime } from '../../ais/calendar.js';
import type { AnomalyView, alerts } from './schema.js';

/** With an anomaly's fields, if it is about one. */
export type Alert = { sequence: number; kind: string; message: string; announcedAt: string } & Partial<AnomalyView>;

export type AlertRow = typeof alerts.$inferSelect;

export const presentAlert = ({ id, kind, message, anomaly, announcedAt }: AlertRow): Alert => ({
  ...anomaly,
  sequence: id,
  kind,
  message,
  announcedAt: isoTime(announcedAt),
});
