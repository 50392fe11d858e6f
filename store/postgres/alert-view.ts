import { isoTime } from '../../ais/calendar.js';
import type { AnomalyView, alerts, VisitNews } from './schema.js';

export const VISIT_KINDS = ['port_arrival', 'port_departure'];

/** With the fields of an anomaly or of a port visit, if it is about one. */
export type Alert = {
  sequence: number;
  kind: string;
  message: string;
  announcedAt: string;
  change?: 'raised' | 'withdrawn';
} & Partial<AnomalyView & Omit<VisitNews, 'mmsi'>>;

export type AlertRow = typeof alerts.$inferSelect;

export const presentAlert = ({ id, kind, message, anomaly, visit, change, announcedAt }: AlertRow): Alert => ({
  ...anomaly,
  ...visit,
  sequence: id,
  kind,
  message,
  change: change ?? undefined,
  announcedAt: isoTime(announcedAt),
});
