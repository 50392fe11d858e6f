import { and, arrayContains, desc, eq, getTableColumns, inArray, isNotNull, type SQL, sql } from 'drizzle-orm';
import type { Month } from '../../ais/calendar.js';
import { NotFoundError, NotReadyError, requireFormat } from '../../ais/errors.js';
import { type Database, exclusively } from './database.js';
import { models, monthModels } from './schema.js';

export type ModelRecord = Omit<typeof models.$inferSelect, 'baseline' | 'activatedAt' | 'candidateOf'>;
export type ModelKind = ModelRecord['kind'];
/** Those of which each sea has its own. */
export const SEA_MODEL_KINDS = ['autoencoder', 'arrival'] as const;
export type ModelInfo = Omit<ModelRecord, 'artefact'>;

const {
  baseline: _baseline,
  activatedAt: _activatedAt,
  candidateOf: _candidateOf,
  ...recordColumns
} = getTableColumns(models);
const { artefact: _artefact, ...infoColumns } = recordColumns;
/** Raise it when an older release could misread an artefact. */
const MODEL_FORMAT = 2;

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

/** Of a route, or of a sea. Without either, the autoencoder that became active last. */
export async function activeModel(
  db: Database,
  kind: ModelKind,
  route = '',
  sea?: string,
): Promise<ModelRecord | undefined> {
  const inSea = sea === undefined ? undefined : inArray(models.sea, [sea, '']);
  const [model] = await db
    .select(recordColumns)
    .from(models)
    .where(and(rivalsOf(kind, route), inSea, models.active.getSQL()))
    .orderBy(desc(models.activatedAt))
    .limit(1);
  return readable(model);
}

/** Versions of the autoencoder by sea. */
export type SeaVersions = Record<string, string>;

const bySea = (rows: { sea: string; version: string }[]): SeaVersions =>
  Object.fromEntries(rows.map(({ sea, version }) => [sea, version]));

const versionsWhere = async (db: Database, condition: SQL): Promise<SeaVersions> =>
  bySea(
    await db
      .select({ sea: models.sea, version: models.version })
      .from(models)
      .where(and(eq(models.kind, 'autoencoder'), condition)),
  );

export const activeVersions = (db: Database): Promise<SeaVersions> => versionsWhere(db, eq(models.active, true));
export const candidatesOf = (db: Database, runId: string): Promise<SeaVersions> =>
  versionsWhere(db, arrayContains(models.candidateOf, [runId]));

/** By sea. */
export async function activeArrivalModels<Artefact>(
  db: Database,
): Promise<Record<string, { version: string; artefact: Artefact }>> {
  const { sea, version, format, artefact } = models;
  const rows = await db
    .select({ sea, version, format, artefact })
    .from(models)
    .where(and(eq(models.kind, 'arrival'), models.active.getSQL()));
  return Object.fromEntries(
    rows.map(readable).map((row) => [row.sea, { version: row.version, artefact: row.artefact as Artefact }]),
  );
}

/** Runs over the same data make the same version. Whichever of them succeeds first promotes it. */
export async function shareCandidate(db: Database, version: string, runId: string): Promise<void> {
  await db
    .update(models)
    .set({ candidateOf: sql`array_append(${models.candidateOf}, ${runId})` })
    .where(and(eq(models.version, version), isNotNull(models.candidateOf)));
}

export async function promoteCandidates(db: Database, runId: string): Promise<void> {
  for (const version of Object.values(await candidatesOf(db, runId))) await promoteModel(db, version);
}

export async function loadAnomalyModels<Model>(
  db: Database,
  versions: SeaVersions,
): Promise<Record<string, Model & { version: string }>> {
  const loaded: Record<string, Model & { version: string }> = {};
  for (const [sea, version] of Object.entries(versions)) {
    const { artefact, baseline } = readable((await db.select().from(models).where(eq(models.version, version)))[0]);
    loaded[sea] = { artefact, baseline, version } as unknown as Model & { version: string };
  }
  return loaded;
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

/** Returns to the version that was active before the present one; without a route, of a sea's model. */
export function rollBackModel(
  db: Database,
  route = '',
  sea?: string,
  kind: ModelKind = 'autoencoder',
): Promise<ModelRecord> {
  return exclusively(db, 'models', async (transaction) => {
    const inSea = [sea ?? (await activeModel(transaction, kind))?.sea ?? '', ''];
    // A model of format 1 that was promoted again took the place of every sea's.
    const isRival = route || inSea[0] === '' ? undefined : inArray(models.sea, inSea);
    const [present, previous] = await transaction
      .select({ version: models.version })
      .from(models)
      .where(and(rivalsOf(route ? 'travel-time' : kind, route), isRival, isNotNull(models.activatedAt)))
      .orderBy(desc(models.activatedAt))
      .limit(2);
    if (!previous)
      throw new NotReadyError(
        `No earlier version of ${route || (kind === 'arrival' ? 'the arrival model' : 'the autoencoder')} has been active. "wakeline models promote" takes any version.`,
      );
    await transaction
      .update(models)
      .set({ activatedAt: null, active: false })
      .where(eq(models.version, present.version));
    return promoteModel(transaction, previous.version);
  });
}

export function activateModel(
  db: Database,
  model: Pick<ModelRecord, 'kind' | 'route' | 'version'> & { sea?: string },
): Promise<void> {
  return exclusively(db, 'models', async (transaction) => {
    await transaction
      .update(models)
      .set({ active: false })
      .where(and(rivalsOf(model.kind, model.route), model.sea ? eq(models.sea, model.sea) : undefined));
    await transaction
      .update(models)
      .set({ active: true, candidateOf: null, activatedAt: sql`clock_timestamp()` })
      .where(eq(models.version, model.version));
  });
}

export function assignModels(db: Database, month: Month, versions: SeaVersions): Promise<void> {
  return exclusively(db, 'models', async (transaction) => {
    await transaction.delete(monthModels).where(eq(monthModels.month, month));
    for (const [sea, version] of Object.entries(versions))
      await transaction.insert(monthModels).values({ month, sea, version });
  });
}

export const modelsOfMonth = async (db: Database, month: Month): Promise<SeaVersions> =>
  bySea(await db.select().from(monthModels).where(eq(monthModels.month, month)));
