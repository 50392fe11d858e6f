import { z } from 'zod';
import { portCallsOf, requireVessel } from '../../store/vessels.js';
import { problems } from '../problems.js';
import { instant, name, pageOf, paging, type Routes, slicePage } from '../schemas.js';

const vessel = z
  .object({
    mmsi: z.string(),
    name: z.string().nullable(),
    imo: z.string().nullable(),
    callSign: z.string().nullable(),
    vesselType: z.number().int().nullable(),
    vesselTypeName: z.string().nullable(),
    vesselClass: z.string(),
    lengthM: z.number().nullable(),
    widthM: z.number().nullable(),
    reports: z.number().int(),
    firstTime: instant,
    lastTime: instant,
  })
  .meta({ id: 'Vessel' });

export const vesselRoutes: Routes = async (app, { services }) => {
  app.get(
    '/vessels/:mmsi',
    {
      schema: {
        tags: ['vessels'],
        summary: "A vessel's best-known particulars",
        params: z.object({ mmsi: name.max(64) }),
        response: { 200: vessel, ...problems },
      },
    },
    ({ params }) => services.queries.use((duck) => requireVessel(duck, services, params.mmsi)),
  );

  app.get(
    '/vessels/:mmsi/port-calls',
    {
      schema: {
        tags: ['vessels'],
        summary: "A vessel's port calls, latest first",
        params: z.object({ mmsi: name.max(64) }),
        querystring: z.strictObject(paging),
        response: {
          200: pageOf(
            z.object({
              port: z.string(),
              country: z.string(),
              arrivalTime: instant,
              departureTime: instant,
              hours: z.number(),
            }),
          ),
          ...problems,
        },
      },
    },
    async ({ params, query }) =>
      slicePage(await services.queries.use((duck) => portCallsOf(duck, services, params.mmsi)), query),
  );
};
