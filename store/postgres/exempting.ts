/** Adds and removes exemptions, and dismisses or reopens the stored anomalies that they cover. */

import { and, eq, inArray, isNull, sql } from 'drizzle-orm';
import { describeMetres } from '../../ais/geodesy.js';
import { InputError, NotFoundError } from '../../util/errors.js';
import { requireAnomaly } from './anomalies.js';
import { changeCase } from './cases.js';
import { type Database, exclusively, inChunks } from './database.js';
import {
  covers,
  dismissalBy,
  type Exemption,
  listExemptions,
  type StoredExemption,
  storedExemptions,
} from './exemptions.js';
import { anomalies, exemptions, verdicts } from './schema.js';

export const EXEMPTION_SCOPES = ['vessel', 'place'] as const;
export const EXEMPTION_RADIUS = { min: 50, default: 1000, max: 50_000 };

export interface NewExemption {
  /** The id of an anomaly that it is to cover. */
  anomaly: string;
  scope: (typeof EXEMPTION_SCOPES)[number];
  radiusM?: number;
}

const hasNoHistory = sql`NOT EXISTS (
  SELECT FROM ${verdicts}
  WHERE ${verdicts.about} = concat(${anomalies.kind}, '/', ${anomalies.mmsi}, '/', ${anomalies.otherMmsi}, '/', ${anomalies.subject}, '/')
    AND ${verdicts.startTime} <= ${anomalies.endTime} AND ${verdicts.endTime} >= ${anomalies.startTime})`;

async function dismissCovered(db: Database, exemption: StoredExemption): Promise<void> {
  const { id, kind, subject, priority, mmsi, otherMmsi, lat, lon, verdict, note, assignee } = anomalies;
  const open = await db
    .select({ id, kind, subject, priority, mmsi, otherMmsi, lat, lon })
    .from(anomalies)
    .where(and(eq(kind, exemption.kind), isNull(verdict), isNull(note), isNull(assignee), hasNoHistory));
  const ids = open.filter((anomaly) => covers(exemption, anomaly)).map((anomaly) => anomaly.id);
  for (const some of inChunks(ids)) await db.update(anomalies).set(dismissalBy(exemption)).where(inArray(id, some));
}

/** The anomaly that it is made from is dismissed in the name of `who`, and stays so if the exemption is removed. */
export function addExemption(db: Database, wanted: NewExemption, who: string): Promise<Exemption> {
  return exclusively(db, 'verdicts', async (transaction) => {
    const { id, kind, subject, priority, title, mmsi, lat, lon, place, note } = await requireAnomaly(
      transaction,
      wanted.anomaly,
    );
    const { scope, radiusM = EXEMPTION_RADIUS.default } = wanted;
    if (scope === 'vessel' && mmsi === null)
      throw new InputError('This anomaly is of no one vessel. It can only be called normal for its place.');
    const extent = scope === 'vessel' ? { mmsi } : { lat, lon, radiusM };
    const position = place ? `${lat}, ${lon} (${place})` : `${lat}, ${lon}`;
    const where = scope === 'vessel' ? `for ${mmsi}` : `within ${describeMetres(radiusM)} of ${position}`;
    const description = `“${title}” is normal ${where}`;
    const [added] = await transaction
      .insert(exemptions)
      .values({ kind, subject, priority, ...extent, description, givenBy: who })
      .returning();
    await changeCase(
      transaction,
      id,
      { verdict: 'dismissed', note: [note, description].filter(Boolean).join(' · ') },
      who,
    );
    await dismissCovered(transaction, added);
    return (await listExemptions(transaction)).find((each) => each.id === added.id) as Exemption;
  });
}

/** What it had dismissed is open again, unless another covers that. */
export function removeExemption(db: Database, id: number): Promise<void> {
  return exclusively(db, 'verdicts', async (transaction) => {
    const [removed] = await transaction.delete(exemptions).where(eq(exemptions.id, id)).returning();
    if (!removed)
      throw new NotFoundError(`There is no exemption ${id}. "wakeline exemptions" and GET /v1/exemptions list them.`);
    await transaction
      .update(anomalies)
      .set({ verdict: null, note: null, exemptionId: null })
      .where(eq(anomalies.exemptionId, id));
    for (const other of await storedExemptions(transaction))
      if (other.kind === removed.kind) await dismissCovered(transaction, other);
  });
}
