import { z } from 'zod';
import { resolveVesselId } from '../../queries/vessel-ids.js';
import { addWatched, listWatched, removeWatched } from '../../store/postgres/watch-list.js';
import { callerOf } from '../access.js';
import { problems } from '../problems.js';
import { type Endpoints, instant, listOf, name, note, slicePage } from '../schemas.js';

const watched = z
  .object({ mmsi: z.string(), note: z.string().nullable(), addedBy: z.string(), addedAt: instant })
  .meta({ id: 'WatchedVessel' });

const tags = ['vessels'];
const params = z.object({ mmsi: name.max(64) });

export const watchListEndpoints: Endpoints = async (app, { services }) => {
  const { db, queries } = services;
  app.get('/watch-list', listOf(watched, tags, 'List the watched vessels, the latest first'), async ({ query }) =>
    slicePage(await listWatched(db), query),
  );

  app.put(
    '/watch-list/:mmsi',
    {
      schema: {
        tags,
        params,
        summary: 'Put a vessel on the watch list, or change its note',
        body: z.strictObject({ note: note.nullish() }).nullish(),
        response: { 200: watched, ...problems },
      },
    },
    async (request) => {
      const mmsi = await resolveVesselId(services, queries, request.params.mmsi);
      return addWatched(db, mmsi, request.body?.note, callerOf(request));
    },
  );

  app.delete(
    '/watch-list/:mmsi',
    { schema: { tags, params, summary: 'Take a vessel off the watch list', response: { 204: z.null(), ...problems } } },
    async (request, reply) => {
      await removeWatched(db, request.params.mmsi);
      return reply.status(204).send(null);
    },
  );
};
