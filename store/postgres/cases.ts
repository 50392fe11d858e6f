/** What analysts say of an anomaly: a verdict, a note and an assignee, with who changed them and when. */

import { eq, sql } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { aboutOf } from '../../detection/signal.js';
import { type Anomaly, presentAnomaly, requireAnomaly } from './anomalies.js';
import { type Database, exclusively } from './database.js';
import { storedExemptions } from './exemptions.js';
import { type AnomalyView, anomalies, type CaseState, type StoredSignal, verdicts } from './schema.js';
import { leadOf } from './successors.js';
import { entriesOf, stillHolds } from './verdicts.js';

/** The case as it stood after a change. Who made it may be unknown. */
export type CaseEntry = CaseState & { who: string | null; when: string };
export type Case = AnomalyView & {
  signals: Omit<StoredSignal, 'subject'>[];
  history: CaseEntry[];
  /** Whether its last verdict has lapsed, because it has grown graver. */
  isReopened: boolean;
};

/** Changes only what is given. */
export function changeCase(db: Database, given: string, changes: Partial<CaseState>, who: string): Promise<Anomaly> {
  return exclusively(db, 'verdicts', async (transaction) => {
    const old = await requireAnomaly(transaction, given);
    const { verdict = old.verdict, note = old.note, assignee = old.assignee } = changes;
    const state = { verdict, note, assignee };
    const { id, startTime, endTime, priority } = old;
    await transaction
      .insert(verdicts)
      .values({ about: aboutOf(leadOf(old)), startTime, endTime, priority, ...state, givenBy: who });
    await transaction
      .update(anomalies)
      .set({ ...state, exemptionId: null })
      .where(eq(anomalies.id, id));
    return { ...old, ...state, exemptionId: null };
  });
}

/** Its history, oldest first, includes what it inherited when it was found afresh. */
export async function caseOf(db: Database, anomaly: Anomaly): Promise<Case> {
  const entries = (await entriesOf(db, [anomaly])).get(anomaly) ?? [];
  const history = entries.map(({ givenBy, givenAt, verdict, note, assignee }) => ({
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
  const last = entries.at(-1);
  const isReopened = anomaly.verdict === null && last !== undefined && !stillHolds(last, anomaly);
  const signals = anomaly.signals.map(({ subject, ...signal }) => signal);
  return { ...presentAnomaly(anomaly), signals, history, isReopened };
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
