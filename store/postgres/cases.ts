/** What analysts say of an anomaly: a verdict, a note and an assignee, with who changed them and when. */

import { and, eq, gte, lte, sql } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { aboutOf } from '../../ais/detection/episodes.js';
import { SYMPTOM_SECONDS } from '../../ais/detection/rules.js';
import { type Anomaly, presentAnomaly, requireAnomaly, successorsAmong } from './anomalies.js';
import { type Database, exclusively } from './database.js';
import { storedExemptions } from './exemptions.js';
import { type AnomalyView, anomalies, type CaseState, verdicts } from './schema.js';

/** The case as it stood after a change. Who made it may be unknown. */
export type CaseEntry = CaseState & { who: string | null; when: string };
export type Case = AnomalyView & { history: CaseEntry[] };

/** Changes only what is given. */
export function changeCase(db: Database, given: string, changes: Partial<CaseState>, who: string): Promise<Anomaly> {
  return exclusively(db, 'verdicts', async (transaction) => {
    const old = await requireAnomaly(transaction, given);
    const { verdict = old.verdict, note = old.note, assignee = old.assignee } = changes;
    const state = { verdict, note, assignee };
    const { id, startTime, endTime } = old;
    await transaction.insert(verdicts).values({ about: aboutOf(old), startTime, endTime, ...state, givenBy: who });
    await transaction
      .update(anomalies)
      .set({ ...state, exemptionId: null })
      .where(eq(anomalies.id, id));
    return { ...old, ...state, exemptionId: null };
  });
}

/** Its history, oldest first, includes what it inherited when it was found afresh. */
export async function caseOf(db: Database, anomaly: Anomaly): Promise<Case> {
  const slack = SYMPTOM_SECONDS * 1000;
  const from = new Date(Number(anomaly.startTime) - slack);
  const to = new Date(Number(anomaly.endTime) + slack);
  const vessels = sql.param([anomaly.mmsi ?? '', anomaly.otherMmsi ?? anomaly.mmsi ?? '']);
  const entries = await db
    .select()
    .from(verdicts)
    .where(
      and(
        lte(verdicts.startTime, to),
        gte(verdicts.endTime, from),
        sql`(string_to_array(${verdicts.about}, '/'))[2:3] && ${vessels}::text[]`,
      ),
    )
    .orderBy(verdicts.id);
  // An entry on a symptom belongs to that symptom for as long as it is listed itself.
  const others = entries.filter(({ about }) => about !== aboutOf(anomaly));
  const rivals = await Promise.all(
    others.map(({ about, startTime, endTime }) =>
      db
        .select()
        .from(anomalies)
        .where(
          and(
            eq(anomalies.mmsi, about.split('/')[1]),
            lte(anomalies.startTime, endTime),
            gte(anomalies.endTime, startTime),
          ),
        ),
    ),
  );
  const successors = successorsAmong([anomaly, ...rivals.flat()]);
  const history = entries
    .filter((entry) => successors(entry).includes(anomaly))
    .map(({ givenBy, givenAt, verdict, note, assignee }) => ({
      who: givenBy,
      when: isoTime(givenAt),
      verdict,
      note,
      assignee,
    }));
  const exemptions = anomaly.exemptionId === null ? [] : await storedExemptions(db);
  const exemption = exemptions.find(({ id }) => id === anomaly.exemptionId);
  if (exemption) {
    const { verdict, note } = anomaly;
    history.push({ who: exemption.givenBy, when: isoTime(exemption.givenAt), verdict, note, assignee: null });
  }
  return { ...presentAnomaly(anomaly), history };
}

export interface VerdictCounts {
  kind: string;
  open: number;
  confirmed: number;
  dismissed: number;
  /** Of those with a verdict; null if there are none. */
  dismissedShare: number | null;
}

/** By kind, the commonest first. */
export async function countVerdicts(db: Database): Promise<VerdictCounts[]> {
  const { rows } = await db.execute(sql`
    SELECT kind, (count(*) - count(verdict))::int AS open, (count(*) FILTER (WHERE verdict = 'confirmed'))::int AS confirmed,
           (count(*) FILTER (WHERE verdict = 'dismissed'))::int AS dismissed, round(avg((verdict = 'dismissed')::int), 3)::float8 AS "dismissedShare"
    FROM ${anomalies} GROUP BY kind ORDER BY count(*) DESC, kind`);
  return rows as unknown as VerdictCounts[];
}
