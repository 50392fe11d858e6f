import { and, desc, eq, getTableColumns, isNotNull, sql } from 'drizzle-orm';
import type { Month } from '../../ais/calendar.js';
import { NotFoundError, NotReadyError, requireFormat } from '../../ais/errors.js';
import { type Database, exclusively } from './database.js';
import { models, monthModels } from './schema.js';

export type ModelRecord = Omit<typeof models.$inferSelect, 'baseline' | 'activatedAt'>;
export type ModelKind = ModelRecord['kind'];
export type ModelInfo = Omit<ModelRecord, 'artefact'>;

const { baseline: _baseline, activatedAt: _activatedAt, ...recordColumns } = getTableColumns(models);
const { artefact: _artefact, ...infoColumns } = recordColumns;
/** Raise it when an older release could misread an artefact. */
const MODEL_FORMAT = 1;

function readable<Model extends { version: string; format: number } | undefined>(model: Model): Model {
  requireFormat(`The model ${model?.version}`, model?.format, MODEL_FORMAT);
  return model;
}

const rivalsOf = (kind: ModelKind, route: string) => and(eq(models.kind, kind), eq(models.route, route));

export const listModels = (db: Database): Promise<ModelInfo[]> =>
  db.select(infoColumns).from(models).orderBy(models.kind, models.route, desc(models.createdAt), models.version);

export async function findModel(db: Database, version: string): Promise<ModelRecord | undefined> {
  return readable((await db.select(recordColumns).from(models).where(eq(models.version, version)))[0]);
}

export async function requireModel(db: Database, version: string): Promise<ModelRecord> {
  const model = await findModel(db, version);
  if (!model)
    throw new NotFoundError(`There is no model "${version}". "wakeline models" and GET /v1/models list them.`);
  return model;
}

export async function activeModel(db: Database, kind: ModelKind, route = ''): Promise<ModelRecord | undefined> {
  return readable(
    (
      await db
        .select(recordColumns)
        .from(models)
        .where(and(rivalsOf(kind, route), models.active.getSQL()))
    )[0],
  );
}

export async function activeVersion(db: Database, kind: ModelKind, route = ''): Promise<string | undefined> {
  return (
    await db
      .select({ version: models.version })
      .from(models)
      .where(and(rivalsOf(kind, route), models.active.getSQL()))
  )[0]?.version;
}

/** An autoencoder with its baseline. */
export async function loadAnomalyModel<Model>(db: Database, version: string): Promise<Model> {
  const { artefact, baseline } = readable((await db.select().from(models).where(eq(models.version, version)))[0]);
  return { artefact, baseline } as Model;
}

/** Does nothing if an earlier attempt already stored the version. */
export function saveModel(
  db: Database,
  model: Omit<typeof models.$inferInsert, 'active'>,
  activate: boolean,
): Promise<void> {
  return db.transaction(async (transaction) => {
    const added = await transaction
      .insert(models)
      .values({ ...model, format: MODEL_FORMAT, active: false })
      .onConflictDoNothing()
      .returning({ version: models.version });
    if (added.length > 0 && activate) await activateModel(transaction, model);
  });
}

export async function promoteModel(db: Database, version: string): Promise<ModelRecord> {
  const model = await requireModel(db, version);
  await activateModel(db, model);
  return { ...model, active: true };
}

/** Returns to the version that was active before the present one; without a route, of the autoencoder. */
export function rollBackModel(db: Database, route = ''): Promise<ModelRecord> {
  return exclusively(db, 'models', async (transaction) => {
    const [present, previous] = await transaction
      .select({ version: models.version })
      .from(models)
      .where(and(rivalsOf(route ? 'travel-time' : 'autoencoder', route), isNotNull(models.activatedAt)))
      .orderBy(desc(models.activatedAt))
      .limit(2);
    if (!previous)
      throw new NotReadyError(
        `No earlier version of ${route || 'the autoencoder'} has been active. "wakeline models promote" takes any version.`,
      );
    await transaction.update(models).set({ activatedAt: null }).where(eq(models.version, present.version));
    return promoteModel(transaction, previous.version);
  });
}

export function activateModel(db: Database, model: Pick<ModelRecord, 'kind' | 'route' | 'version'>): Promise<void> {
  return exclusively(db, 'models', async (transaction) => {
    await transaction.update(models).set({ active: false }).where(rivalsOf(model.kind, model.route));
    await transaction
      .update(models)
      .set({ active: true, activatedAt: sql`clock_timestamp()` })
      .where(eq(models.version, model.version));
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
