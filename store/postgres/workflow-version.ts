import type { Database } from './database.js';
import { installation } from './schema.js';

/** Of the workflows that Temporal may be running for this installation. Null if it has never started one. */
export async function workflowVersionOf(db: Database): Promise<number | null> {
  const [{ workflowVersion }] = await db.select().from(installation);
  return workflowVersion;
}

export async function saveWorkflowVersion(db: Database, workflowVersion: number): Promise<void> {
  await db.update(installation).set({ workflowVersion });
}
