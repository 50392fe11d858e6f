import { z } from 'zod';
import { isoTime } from '../../ais/calendar.js';
import { listModels, type ModelInfo, requireModel } from '../../store/postgres/models.js';
import { problems } from '../problems.js';
import { instant, name, pageOf, paging, type Routes, slicePage } from '../schemas.js';

const model = z
  .object({
    version: z.string(),
    kind: z.enum(['autoencoder', 'travel-time']),
    route: z.string().nullable(),
    active: z.boolean(),
    trainedFrom: z.string(),
    trainedTo: z.string(),
    dataFingerprint: z.string(),
    seed: z.number().int().nullable(),
    backend: z.string(),
    metrics: z.record(z.string(), z.unknown()),
    createdAt: instant,
  })
  .meta({ id: 'Model' });

export const presentModel = <Model extends ModelInfo>(found: Model) => ({
  ...found,
  route: found.route || null,
  createdAt: isoTime(found.createdAt),
});

const tags = ['models'];

export const modelRoutes: Routes = async (app, { services: { db } }) => {
  app.get(
    '/models',
    {
      schema: {
        tags,
        summary: 'List model versions',
        querystring: z.strictObject(paging),
        response: { 200: pageOf(model), ...problems },
      },
    },
    async ({ query }) => slicePage((await listModels(db)).map(presentModel), query),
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
};
