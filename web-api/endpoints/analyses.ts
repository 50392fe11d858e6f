import { z } from 'zod';
import { REPORTS, reportQuery } from '../../queries/analyses/index.js';
import { problems } from '../problems.js';
import type { Routes } from '../schemas.js';
import { instant, pageOf, paging, queryNumber, queryPage, sharedFilters, slicePage } from '../schemas.js';

const CELLS = { text: z.string(), count: z.number().int(), number: z.number(), time: instant };

const description = z
  .object({
    name: z.string(),
    title: z.string(),
    method: z.string(),
    parameters: z.record(
      z.string(),
      z.object({ default: z.number(), min: z.number(), max: z.number(), meaning: z.string() }),
    ),
    columns: z.record(z.string(), z.enum(['text', 'count', 'number', 'time'])),
  })
  .meta({ id: 'Report' });
export type ReportDescription = z.infer<typeof description>;

const tags = ['reports'];

export const reportRoutes: Routes = async (app, { services }) => {
  app.get(
    '/reports',
    {
      schema: {
        tags,
        summary: 'List the analyses',
        querystring: z.strictObject(paging),
        response: { 200: pageOf(description), ...problems },
      },
    },
    async ({ query }) =>
      slicePage(
        Object.entries(REPORTS).map(([name, { query: _, ...report }]) => ({ name, ...report })),
        query,
      ),
  );

  for (const [name, report] of Object.entries(REPORTS)) {
    const parameters = Object.entries(report.parameters).map(([key, { min, max, meaning, default: fallback }]) => [
      key,
      queryNumber(z.number().min(min).max(max)).default(fallback).describe(meaning),
    ]);
    const columns = Object.entries(report.columns).map(([key, type]) => [key, CELLS[type].nullable()]);
    app.get(
      `/reports/${name}`,
      {
        schema: {
          tags,
          summary: report.title,
          description: report.method,
          querystring: z.strictObject({ ...(Object.fromEntries(parameters) as object), ...sharedFilters, ...paging }),
          response: { 200: pageOf(z.object(Object.fromEntries(columns))), ...problems },
        },
      },
      ({ query: { from, to, bbox, mmsi, vesselClass, limit, cursor, ...values } }) =>
        services.queries.use(async (duck) => {
          const filter = { from, to, bbox, mmsi, vesselClass };
          return queryPage(duck, await reportQuery(report, { duck, store: services, filter, values }), {
            limit,
            cursor,
          });
        }),
    );
  }
};
