import { z } from 'zod';
import { PRIORITIES } from '../../detection/priority.js';
import { addExemption, EXEMPTION_RADIUS, EXEMPTION_SCOPES, removeExemption } from '../../store/postgres/exempting.js';
import { listExemptions } from '../../store/postgres/exemptions.js';
import { callerOf } from '../access.js';
import { problems } from '../problems.js';
import { type Endpoints, instant, listOf, name, queryNumber, slicePage } from '../schemas.js';

const measured = z.number().nullable();
const exemption = z
  .object({
    id: z.number().int(),
    kind: z.string(),
    title: z.string(),
    priority: z.enum(PRIORITIES).describe('A more urgent anomaly is not exempt'),
    mmsi: z.string().nullable(),
    lat: measured,
    lon: measured,
    radiusM: measured,
    description: z.string(),
    givenBy: z.string(),
    givenAt: instant,
    dismissed: z.number().int().describe('Anomalies, beside the one that it was made from'),
  })
  .meta({ id: 'Exemption' });

const tags = ['anomalies'];

export const exemptionEndpoints: Endpoints = async (app, { services: { db } }) => {
  app.get('/exemptions', listOf(exemption, tags, 'List what is normal for a vessel or a place'), async ({ query }) =>
    slicePage(await listExemptions(db), query),
  );

  app.post(
    '/exemptions',
    {
      schema: {
        tags,
        summary: 'Dismiss an anomaly, and all like it from its vessel or at its place, now and later',
        body: z.strictObject({
          anomaly: name.describe('Its id'),
          scope: z.enum(EXEMPTION_SCOPES),
          radiusM: z.number().min(EXEMPTION_RADIUS.min).max(EXEMPTION_RADIUS.max).default(EXEMPTION_RADIUS.default),
        }),
        response: { 201: exemption, ...problems },
      },
    },
    async (request, reply) => reply.status(201).send(await addExemption(db, request.body, callerOf(request))),
  );

  app.delete(
    '/exemptions/:id',
    {
      schema: {
        tags,
        summary: 'Remove an exemption, and reopen what it dismissed',
        params: z.object({ id: queryNumber(z.number().int().min(1)) }),
        response: { 204: z.null(), ...problems },
      },
    },
    async (request, reply) => {
      await removeExemption(db, request.params.id);
      return reply.status(204).send(null);
    },
  );
};
