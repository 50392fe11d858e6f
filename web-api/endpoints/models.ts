import { z } from 'zod';
import { isoTime } from '../../ais/calendar.js';
import { listDrift } from '../../store/postgres/drift.js';
import {
  listModels,
  type ModelInfo,
  promoteModel,
  requireModel,
  rollBackModel,
  SEA_MODEL_KINDS,
} from '../../store/postgres/models.js';
import { MODEL_KINDS, MODEL_STATUSES } from '../../store/postgres/schema.js';
import { problems } from '../problems.js';
import { type Endpoints, instant, listOf, name, slicePage } from '../schemas.js';

const model = z
  .object({
    version: z.string(),
    kind: z.enum(MODEL_KINDS),
    route: z.string().nullable(),
    sea: z.string().nullable().describe('The waters that it belongs to. A travel-time model has a route instead'),
    active: z.boolean(),
    status: z
      .enum(MODEL_STATUSES)
      .describe(
        'Only a trained one can be active. An untrained one had too little data; a retired one is of a format that is no longer scored with',
      ),
    trainedFrom: z.string(),
    trainedTo: z.string(),
    dataFingerprint: z.string(),
    seed: z.number().int().nullable(),
    backend: z.string(),
    metrics: z.record(z.string(), z.unknown()),
    createdAt: instant,
  })
  .meta({ id: 'Model' });

export type ModelDescription = z.infer<typeof model>;

export const presentModel = <Model extends ModelInfo>(found: Model) => ({
  ...found,
  route: found.route || null,
  sea: found.sea || null,
  createdAt: isoTime(found.createdAt),
});

const monthDrift = z.object({
  month: z.string(),
  modelVersion: z.string().nullable(),
  vesselHours: z.number(),
  flagsPer1000Hours: z.number().nullable(),
  features: z
    .record(z.string(), z.number())
    .describe('Population stability index; over 0.25 is usually read as changed'),
  routes: z.array(
    z.object({
      route: z.string(),
      modelVersion: z.string(),
      passages: z.number().int(),
      relativeRmse: z.number(),
      coverage: z.number(),
    }),
  ),
});

const tags = ['models'];

export const modelEndpoints: Endpoints = async (app, { services: { db } }) => {
  app.get('/models', listOf(model, tags, 'List model versions'), async ({ query }) =>
    slicePage((await listModels(db)).map(presentModel), query),
  );

  app.get(
    '/models/:version',
    {
      schema: {
        tags,
        summary: 'One version, with its weights or coefficients',
        params: z.object({ version: name }),
        response: { 200: model.extend({ artefact: z.unknown() }), ...problems },
      },
    },
    async ({ params }) => presentModel(await requireModel(db, params.version)),
  );

  const activated = { 200: model.extend({ artefact: z.unknown() }), ...problems };
  app.post(
    '/models/:version/promote',
    {
      schema: {
        tags,
        summary: 'Make a version the active one',
        params: z.object({ version: name }),
        response: activated,
      },
    },
    async ({ params }) => presentModel(await promoteModel(db, params.version)),
  );

  app.post(
    '/models/rollback',
    {
      schema: {
        tags,
        summary: 'Return to the version that was active before',
        querystring: z.strictObject({
          route: name.optional().describe("Of this route's travel time, not of the autoencoder"),
          sea: name.optional().describe('By default the sea whose model became active last'),
          kind: z.enum(SEA_MODEL_KINDS).optional().describe('By default the autoencoder'),
        }),
        response: activated,
      },
    },
    async ({ query }) => presentModel(await rollBackModel(db, query.route, query.sea, query.kind)),
  );

  app.get(
    '/drift',
    listOf(monthDrift, tags, 'Drift of features, flag rate and prediction error, by month'),
    async ({ query }) => slicePage(await listDrift(db), query),
  );
};
