import { z } from 'zod';
import { circlePolygons } from '../../ais/areas.js';
import { RULES } from '../../ais/detection/rules.js';
import { type Port, portRadiusMetres, slug } from '../../ais/ports.js';
import { coverageOf } from '../../queries/quality.js';
import { packageVersion } from '../../reference/package-files.js';
import { loadPorts } from '../../reference/ports.js';
import { problems } from '../problems.js';
import { area, type Endpoints, name, pageOf, paging, slicePage } from '../schemas.js';

const about = z.object({
  version: z.string(),
  firstDay: z.string().nullable(),
  lastDay: z.string().nullable(),
  extent: z.array(z.number()).nullable().describe('West, south, east, north'),
  kinds: z.array(z.object({ kind: z.string(), title: z.string() })).describe('Of anomaly'),
  mapStyle: z.string().nullable().describe("The URL of the operator's base map"),
});
export type About = z.infer<typeof about>;

const kinds = RULES.map(({ kind, title }) => ({ kind, title }));

const port = z.object({ name: z.string(), country: z.string(), lat: z.number(), lon: z.number(), area });
export type PortArea = z.infer<typeof port>;

export const aboutEndpoints: Endpoints = async (app, { services: { db, mapStyle } }) => {
  app.get(
    '/about',
    {
      schema: {
        tags: ['maps'],
        summary: 'The version, and the time and area that the lake covers',
        response: { 200: about, ...problems },
      },
    },
    async () => ({ version: packageVersion(), ...(await coverageOf(db)), kinds, mapStyle: mapStyle ?? null }),
  );

  app.get(
    '/ports',
    {
      schema: {
        tags: ['travel time'],
        summary: 'List ports, each with the area that stands for it in a route',
        querystring: z.strictObject({ search: name.optional().describe('Part of its name'), ...paging }),
        response: { 200: pageOf(port), ...problems },
      },
    },
    async ({ query }) => {
      const { items, nextCursor } = slicePage(
        loadPorts().filter((each) => slug(each.name).includes(slug(query.search ?? ''))),
        query,
      );
      const present = (found: Port): PortArea => {
        const { name, country, lat, lon } = found;
        return {
          name,
          country,
          lat,
          lon,
          area: { type: 'MultiPolygon', coordinates: circlePolygons(found, portRadiusMetres(found)) },
        };
      };
      return { items: items.map(present), nextCursor };
    },
  );
};
