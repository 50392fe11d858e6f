import { and, desc, eq, getTableColumns } from 'drizzle-orm';
import type { Month } from '../../ais/calendar.js';
import { NotFoundError } from '../../ais/errors.js';
import { type Database, exclusively } from './database.js';
import { models, monthModels } from './schema.js';

export type ModelRecord = typeof models.$inferSelect;
export type ModelKind = ModelRecord['kind'];
export type ModelInfo = Omit<ModelRecord, 'artefact'>;

const { artefact: _artefact, ...infoColumns } = getTableColumns(models);
const rivalsOf = (kind: ModelKind, route: string) => and(eq(models.kind, kind), eq(models.route, route));

export const listModels = (db: Database): Promise<ModelInfo[]> =>
  db.select(infoColumns).from(models).orderBy(models.kind, models.route, desc(models.createdAt), models.version);

export async function findModel(db: Database, version: string): Promise<ModelRecord | undefined> {
  return (await db.select().from(models).where(eq(models.version, version)))[0];
}

export async function requireModel(db: Database, version: string): Promise<ModelRecord> {
  const model = await findModel(db, version);
  if (!model)
    throw new NotFoundError(`There is no model "${version}". "wakeline models" and GET /v1/models list them.`);
  return model;
}

export async function activeModel(db: Database, kind: ModelKind, route = ''): Promise<ModelRecord | undefined> {
  return (
    await db
      .select()
      .from(models)
      .where(and(rivalsOf(kind, route), models.active.getSQL()))
  )[0];
}

/** Stores a version and makes it the active one, unless an earlier attempt already stored it. */
export function saveModel(db: Database, model: Omit<ModelRecord, 'active' | 'createdAt'>): Promise<void> {
  return db.transaction(async (transaction) => {
    const added = await transaction
      .insert(models)
      .values({ ...model, active: false })
      .onConflictDoNothing()
      .returning({ version: models.version });
    if (added.length > 0) await activateModel(transaction, model);
  });
}

export function activateModel(db: Database, model: Pick<ModelRecord, 'kind' | 'route' | 'version'>): Promise<void> {
  return exclusively(db, 'models', async (transaction) => {
    await transaction.update(models).set({ active: false }).where(rivalsOf(model.kind, model.route));
    await transaction.update(models).set({ active: true }).where(eq(models.version, model.version));
  });
}

export async function assignModel(db: Database, months: Month[], version: string): Promise<void> {
  await db
    .insert(monthModels)
    .values(months.map((month) => ({ month, version })))
    .onConflictDoUpdate({ target: monthModels.month, set: { version } });
}

export async function modelOfMonth(db: Database, month: Month): Promise<string | undefined> {
  return (await db.select().from(monthModels).where(eq(monthModels.month, month)))[0]?.version;
}
