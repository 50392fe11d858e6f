import { z } from 'zod';
import { listModels } from '../../store/postgres/models.js';
import { listRoutes } from '../../store/postgres/routes.js';
import { viewRelation } from '../../store/query.js';
import type { Store } from '../../store/store.js';
import type { LakeQueries } from '../lake-queries.js';
import { problems } from '../problems.js';
import { pageOf, paging, type Routes, slicePage } from '../schemas.js';

const area = z.object({ type: z.literal('MultiPolygon'), coordinates: z.array(z.array(z.array(z.array(z.number())))) });

const route = z
  .object({
    name: z.string(),
    discovered: z.boolean(),
    passages: z.number().int(),
    medianHours: z.number().nullable(),
    modelVersion: z.string().nullable().describe('Null until it has enough passages'),
    from: area,
    to: area,
  })
  .meta({ id: 'Route' });

export type RouteDescription = z.infer<typeof route>;

/** Busiest first. */
export async function describeRoutes(store: Store, queries: LakeQueries): Promise<RouteDescription[]> {
  const passages = await viewRelation(store, 'passages');
  const totals = await queries.use((duck) =>
    duck.rows<{ route: string; passages: number; medianHours: number }>(
      `SELECT route, count(*) AS passages, round(median(hours), 4) AS medianHours FROM ${passages} GROUP BY ALL`,
    ),
  );
  const models = (await listModels(store.db)).filter(({ active, kind }) => active && kind === 'travel-time');
  const routes = (await listRoutes(store.db)).map(({ name, discovered, from, to }): RouteDescription => {
    const total = totals.find((each) => each.route === name);
    return {
      name,
      discovered,
      passages: total?.passages ?? 0,
      medianHours: total?.medianHours ?? null,
      modelVersion: models.find((model) => model.route === name)?.version ?? null,
      from: { type: 'MultiPolygon', coordinates: from },
      to: { type: 'MultiPolygon', coordinates: to },
    };
  });
  return routes.sort((a, b) => b.passages - a.passages);
}

export const routeRoutes: Routes = async (app, { services }) => {
  app.get(
    '/routes',
    {
      schema: {
        tags: ['travel time'],
        summary: 'List routes, busiest first',
        querystring: z.strictObject(paging),
        response: { 200: pageOf(route), ...problems },
      },
    },
    async ({ query }) => slicePage(await describeRoutes(services, services.queries), query),
  );
};
